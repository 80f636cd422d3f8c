// One of the two files: how it will be read, and the ways to read it otherwise.

import { button, html } from "../../draw/dom.js";
import { named } from "../../draw/parts.js";
import { call } from "../api.js";
import { control } from "../form/controls.js";
import { labelOf } from "../form/fields.js";
import { readingOptions } from "../openapi.js";
import { offersOf } from "./choices.js";
import { drawPreview, messagesOf, preview } from "./preview.js";

/** @import { Option } from "../openapi.js" */
/** @import { Choice } from "./choices.js" */
/** @import { Preview, Route } from "./preview.js" */

const SLOTS = {
  events: {
    title: "Edge file",
    hint: "A row for each link, such as caller and callee. CSV, Excel, Parquet, GraphML and more, also compressed.",
    useless: ["node_columns"],
  },
  nodes: {
    title: "Node table",
    hint: "A row for each node: its name, and attributes such as gender or department, which make the groups.",
    useless: ["columns", "bipartite", "min_weight", "delimiter", "header", "date_format", "time_unit"],
  },
};

export class Slot {
  /** @type {File | undefined} */
  file;
  /**
   * None while the engine is reading.
   * @type {Preview | undefined}
   */
  preview;
  /** @type {Record<string, string>} */
  parameters = {};
  #route;
  #onChange;
  #reading = new AbortController();
  #picker = html("input", { type: "file" });
  #name = html("p", "file");
  #verdict = html("div", { class: "verdict", "aria-live": "polite" });
  #choices = html("div", { class: "choices", role: "group", "aria-label": "Ways to read it" });
  #fields = html("div", "fields");
  #settings = html("details", {}, html("summary", {}, "Read it differently"), this.#fields);
  #remove;
  /** @type {Option[]} */
  #options = [];
  /**
   * All that were offered for this file, so that a choice can be taken back.
   * @type {Map<string, { choice: Choice, element: HTMLElement }>}
   */
  #offered = new Map();

  /**
   * @param {Route} route
   * @param {() => void} onChange
   */
  constructor(route, onChange) {
    const { title, hint } = SLOTS[route];
    this.#route = route;
    this.#onChange = onChange;
    this.#picker.ariaLabel = title;
    this.#remove = button("Remove", () => {
      this.take(undefined);
      this.#picker.focus();
    });
    this.#picker.addEventListener("change", () => {
      const file = this.#picker.files?.[0];
      if (file) this.take(file);
      // So that picking the same file again, once it is mended, is a change too.
      this.#picker.value = "";
    });
    const actions = html("div", "actions", html("label", "picker", "Pick a file", this.#picker), this.#remove);
    const parts = [html("p", "aside", hint), this.#name, this.#verdict, this.#choices, this.#settings];
    const header = html("header", {}, html("h3", {}, title), actions);
    this.element = html(
      "div",
      { class: `slot ${route}`, role: "group", "aria-label": `The ${title.toLowerCase()}` },
      header,
      parts,
    );
    this.#drawFile();
  }

  get isReady() {
    return this.preview?.refusal === null && this.preview.events > 0;
  }

  /** @param {File | undefined} file */
  take(file) {
    [this.file, this.parameters] = [file, {}];
    this.#offered.clear();
    this.#choices.replaceChildren();
    this.#fields.replaceChildren();
    this.#settings.open = false;
    this.#drawFile();
    this.#read();
  }

  /**
   * @param {string} option
   * @param {string | undefined} value
   */
  set(option, value) {
    if (value === undefined) delete this.parameters[option];
    else this.parameters[option] = value;
    this.#fields.replaceChildren();
    this.#read();
  }

  /** @returns {Promise<{ accepted: number, late: number, rejected_count: number }>} */
  load() {
    return call("POST", this.#route, { body: this.file, parameters: this.parameters });
  }

  #drawFile() {
    this.element.classList.toggle("filled", this.file !== undefined);
    this.#remove.hidden = this.#settings.hidden = !this.file;
    this.#name.replaceChildren(this.file ? named(this.file.name) : "Drop it here");
    this.#verdict.replaceChildren(...(this.file ? [html("p", "muted", "Reading…")] : []));
  }

  async #read() {
    this.#reading.abort();
    const { signal } = (this.#reading = new AbortController());
    this.preview = undefined;
    this.#onChange();
    if (!this.file) return;
    this.#verdict.classList.add("outdated");
    const [seen, options] = await Promise.all([
      preview(this.#route, this.file, this.parameters, signal),
      readingOptions().catch(() => []),
    ]);
    if (signal.aborted) return;
    [this.preview, this.#options] = [seen, options.filter(({ name }) => !SLOTS[this.#route].useless.includes(name))];
    this.#verdict.classList.remove("outdated");
    this.#verdict.replaceChildren(...drawPreview(seen).flatMap((part) => part || []));
    const offers = messagesOf(seen).map((message) => offersOf(message, this.#options));
    this.#drawChoices(offers.flatMap(({ choices }) => choices));
    if (!this.#fields.hasChildNodes()) this.#drawFields(offers.flatMap(({ named }) => named));
    // A refusal without a choice needs a value typed, and the names for a table without a header are made up.
    const needsTyping = seen.refusal !== null && offers[0].choices.length === 0 && offers[0].named.length > 0;
    this.#settings.open ||= needsTyping || "node_columns" in this.parameters;
    this.#onChange();
  }

  /** @param {Choice[]} choices */
  #drawChoices(choices) {
    const isTaken = (/** @type {Choice} */ { option, value }) => this.parameters[option] === value;
    for (const choice of choices) {
      const key = `${choice.option}=${choice.value}`;
      if (this.#offered.has(key)) continue;
      const element = button(choice.label, () => this.set(choice.option, isTaken(choice) ? undefined : choice.value));
      this.#offered.set(key, { choice, element: this.#choices.appendChild(element) });
    }
    for (const { choice, element } of this.#offered.values()) element.ariaPressed = String(isTaken(choice));
  }

  /** @param {string[]} named The options that the engine spoke of. With those that are set, they come first. */
  #drawFields(named) {
    const rank = (/** @type {Option} */ { name }) => Number(!named.includes(name) && !(name in this.parameters));
    for (const option of this.#options.toSorted((a, b) => rank(a) - rank(b))) {
      const { name, shape } = option;
      const given = shape === "flag" ? name in this.parameters : this.parameters[name];
      const { element, read } = control(option, labelOf(name), given);
      element.addEventListener("change", () => {
        if (read() === undefined) delete this.parameters[name];
        else this.parameters[name] = String(read());
        this.#read();
      });
      this.#fields.append(element);
    }
  }
}
