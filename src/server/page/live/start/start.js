// Starting from files: taking them, and loading them once their readings are seen.

import { find, html } from "../../draw/dom.js";
import { named } from "../../draw/parts.js";
import { count } from "../../draw/words.js";
import { explain } from "../api.js";
import { drawOverlap } from "./overlap.js";
import { messagesOf, preview } from "./preview.js";
import { Slot } from "./slot.js";

const NODE_FILE = /node|vert|people|person|attr|meta/i;
const EDGE_FILE = /edge|link|contact/i;
/** For how long the page says what it loaded. */
const RECEIPT_MS = 60_000;

const section = find("#start", HTMLElement);
const failure = find("#start-error", HTMLElement);
const [load, cancel] = [find("#load", HTMLButtonElement), find("#close-start", HTMLButtonElement)];
const swap = find("#swap", HTMLButtonElement);
const [edges, nodes] = [new Slot("events", update), new Slot("nodes", update)];
/** In the order of loading, which is the command's. */
const slots = [nodes, edges];

let [isIdle, isWanted, isLoading] = [false, false, false];
let comparing = new AbortController();

export function isLoadingFiles() {
  return isLoading;
}

/** @param {boolean} idle The engine has nothing else to show, so the page invites files. */
export function drawStart(idle) {
  if (idle !== isIdle) {
    isIdle = idle;
    layOut();
  }
}

function layOut() {
  const filled = slots.filter(({ file }) => file);
  section.hidden = !isIdle && !isWanted && filled.length === 0;
  cancel.hidden = isIdle && filled.length === 0;
  swap.hidden = isLoading || filled.length === 0;
  load.disabled = isLoading || filled.length === 0 || !filled.every(({ isReady }) => isReady);
  load.textContent = isLoading ? "Loading…" : "Load";
  find("#slots", HTMLElement).inert = cancel.disabled = isLoading;
}

function update() {
  comparing.abort();
  comparing = new AbortController();
  drawOverlap(find("#overlap", HTMLElement), edges, nodes, comparing.signal);
  layOut();
}

function open() {
  isWanted = true;
  layOut();
  find("#start-title", HTMLElement).focus();
}

/**
 * `likeness` is above zero if the file is more likely a node table. What the engine makes of it counts most, and then
 * its name. `columns` is how it would read the file's header as edges, if there is one.
 * @param {File} file
 */
async function judge(file) {
  const seen = await preview("events", file);
  const says = (/** @type {string} */ words) => messagesOf(seen).some((text) => text.includes(words));
  const listsNodes = says("give it with --nodes") || seen.sample[0]?.op === "node";
  const byContent = listsNodes ? 4 : seen.refusal !== null ? 0 : says("the columns are read as") ? -0.5 : -1;
  const likeness = byContent + 2 * (Number(NODE_FILE.test(file.name)) - Number(EDGE_FILE.test(file.name)));
  return { likeness, columns: listsNodes ? undefined : seen.reading?.match(/with a header, .*/)?.[0] };
}

/**
 * @param {File[]} files
 * @param {Slot} [target] Where they were dropped.
 */
async function receive(files, target) {
  open();
  failure.textContent = "";
  if (files.length > 2) {
    failure.textContent = "Drop one edge file and one node table at a time. More can be loaded after them.";
  } else if (files.length === 2) {
    const [first, second] = await Promise.all(files.map(judge));
    if (first.columns && first.columns === second.columns) {
      edges.take(files[0]);
      failure.replaceChildren("Both files hold edges. Load this one, and then ", named(files[1].name), ".");
      return;
    }
    const at = (first.likeness - second.likeness || files[1].size - files[0].size) > 0 ? 0 : 1;
    nodes.take(files[at]);
    edges.take(files[1 - at]);
  } else {
    const likeness = target ? 0 : (await judge(files[0])).likeness;
    (target ?? (likeness > 0 || (likeness === 0 && edges.file && !nodes.file) ? nodes : edges)).take(files[0]);
  }
}

async function loadAll() {
  const receipt = html("p", "note");
  isLoading = true;
  failure.textContent = "";
  layOut();
  try {
    for (const slot of slots) {
      if (!slot.file) continue;
      const { accepted, late, rejected_count } = await slot.load();
      const skipped = rejected_count > 0 ? `, and skipped ${count(rejected_count, "bad line")}` : "";
      const old = late > 0 ? ` The window had already passed ${count(late, "event")}.` : "";
      receipt.append(`Loaded ${count(accepted, "event")} from `, named(slot.file.name), `${skipped}.${old} `);
      find("#loaded", HTMLElement).replaceChildren(receipt);
      // Loading a file twice would count its contacts twice.
      slot.take(undefined);
    }
    isWanted = isIdle = false;
  } catch (error) {
    failure.textContent = explain(error);
  }
  isLoading = false;
  layOut();
  setTimeout(() => receipt.remove(), RECEIPT_MS);
}

find("#slots", HTMLElement).append(edges.element, nodes.element);
find("#open-start", HTMLElement).addEventListener("click", open);
load.addEventListener("click", loadAll);
swap.addEventListener("click", () => {
  const { file } = edges;
  edges.take(nodes.file);
  nodes.take(file);
});
cancel.addEventListener("click", () => {
  isWanted = false;
  failure.textContent = "";
  slots.forEach((slot) => slot.take(undefined));
  find("#open-start", HTMLElement).focus();
});

for (const type of /** @type {const} */ (["dragover", "dragleave", "drop"])) {
  document.addEventListener(type, (event) => {
    // The dialog's own file field takes drops by itself.
    if (!event.dataTransfer?.types.includes("Files") || document.querySelector("dialog[open]")) return;
    event.preventDefault();
    const target = slots.find(({ element }) => event.composedPath().includes(element));
    document.body.classList.toggle("dropping", type === "dragover");
    slots.forEach((slot) => slot.element.classList.toggle("aimed", type === "dragover" && slot === target));
    const files = [...event.dataTransfer.files];
    if (type === "drop" && files.length > 0 && !isLoading) receive(files, target);
  });
}
