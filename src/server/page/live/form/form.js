// The dialog that adds or changes a view, or solves once.

import { KINDS } from "../../draw/card.js";
import { find, html } from "../../draw/dom.js";
import { call, explain, viewPath } from "../api.js";
import { queryOptions } from "../openapi.js";
import { firstQuery, formFor } from "./fields.js";

/** @import { Kind, Query, Result } from "../../draw/card.js" */
/** @import { Schema } from "../graph.js" */

/** @typedef {{ seq: number, result: Result, neighborhood: import("../../draw/network/subgraph.js").Neighborhood }} Solved */
/** @typedef {{ viewNames: () => string[], showView: (name: string) => void, showSolve: (solved: Solved) => void }} Board */

const dialog = find("#ask", HTMLDialogElement);
const name = find("#name", HTMLInputElement);
const failure = find("#query-error", HTMLElement);
const more = find("#more", HTMLDetailsElement);
const [add, solve] = [find("#add", HTMLButtonElement), find("#solve", HTMLButtonElement)];

/** @type {Kind} */
let kind = "summarize";
/** @type {Schema} */
let schema = { attributes: [], nodes: [] };
/** @type {Awaited<ReturnType<typeof queryOptions>>} */
let options = new Map();
/** @type {() => Promise<Query>} */
let readQuery;
/** @type {Board} */
let board;
/** @type {AbortController | undefined} */
let pending;

/** @param {Board} target Where answers go. */
export function connectForm(target) {
  board = target;
}

/**
 * @param {Query} [query] To start from.
 * @param {string} [view] The view that has it.
 */
export async function openForm(query, view) {
  let trouble = "";
  try {
    [schema, options] = await Promise.all([call("GET", "schema"), queryOptions()]);
  } catch (error) {
    trouble = explain(error);
  }
  fill(query ?? firstQuery(kind, schema), view);
  failure.textContent = trouble;
  dialog.showModal();
}

/**
 * @param {Query} query
 * @param {string} [view]
 */
function fill(query, view) {
  kind = query.kind;
  const form = formFor(options.get(kind) ?? [], query, schema);
  readQuery = form.read;
  find("#ask-title", HTMLElement).textContent = view ? `Edit ${view}` : "New query";
  find(`#kinds [value=${kind}]`, HTMLInputElement).checked = true;
  find("#purpose", HTMLElement).textContent = `${KINDS[kind].purpose}.`;
  find("#fields", HTMLElement).replaceChildren(...form.main);
  find("#more-fields", HTMLElement).replaceChildren(...form.more);
  [more.open, name.value, failure.textContent] = [form.usesMore, view ?? kind, ""];
  for (let suffix = 2; !view && board.viewNames().includes(name.value); suffix += 1) name.value = `${kind}-${suffix}`;
  labelButtons();
}

function labelButtons() {
  add.textContent = board.viewNames().includes(name.value.trim()) ? "Replace view" : "Add view";
  solve.textContent = "Solve once";
}

/**
 * @param {Query} query
 * @param {AbortSignal} signal Leaving stops the solver.
 * @returns {Promise<Solved>}
 */
export function solveOnce(query, signal) {
  return call("POST", "solve", { body: query, parameters: { neighborhood: "true" }, signal });
}

/** @param {AbortSignal} signal */
async function addSolve(signal) {
  const query = await readQuery();
  solve.textContent = "Solving…";
  const solved = await solveOnce(query, signal);
  dialog.close();
  board.showSolve(solved);
}

/** @param {AbortSignal} signal */
async function addView(signal) {
  const view = name.value.trim();
  if (!/[^.]/.test(view)) throw new Error("A view needs a name of letters, digits, hyphens and underscores.");
  await call("PUT", viewPath(view), { body: await readQuery(), signal });
  dialog.close();
  board.showView(view);
}

find("#query", HTMLFormElement).addEventListener("submit", async (event) => {
  event.preventDefault();
  pending?.abort();
  const { signal } = (pending = new AbortController());
  failure.textContent = "";
  try {
    await (event.submitter === solve ? addSolve(signal) : addView(signal));
  } catch (error) {
    if (signal.aborted) return;
    failure.textContent = explain(error);
  }
  labelButtons();
});
// The browser cannot point at a bad value that is folded away.
more.addEventListener("invalid", () => (more.open = true), { capture: true });
name.addEventListener("input", labelButtons);
dialog.addEventListener("close", () => pending?.abort());
find("#cancel", HTMLElement).addEventListener("click", () => dialog.close());

for (const [value, { title }] of Object.entries(KINDS)) {
  const radio = html("input", { type: "radio", name: "kind", value });
  radio.addEventListener("change", () => fill(firstQuery(/** @type {Kind} */ (value), schema)));
  find("#kinds", HTMLElement).append(html("label", {}, radio, title));
}
