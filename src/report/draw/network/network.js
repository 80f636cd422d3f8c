// An answer drawn in its graph: the picture, with its tools, its legend and the node that was chosen.

import { button, html, uniqueId } from "../dom.js";
import { patch } from "../patch.js";
import { clip } from "../words.js";
import { ZOOM_STEP, handleGestures } from "./gestures.js";
import { inspector } from "./inspector.js";
import { legend } from "./legend.js";
import { Picture } from "./picture.js";
import { Subgraph, extended } from "./subgraph.js";

/** @import { Overlay } from "../overlay/overlay.js" */
/** @import { Neighborhood } from "./subgraph.js" */

/**
 * Something to do about a node, which may answer with a sentence.
 * @typedef {{ label: string, run: (signal: AbortSignal) => Promise<string | void> }} Action
 */
/**
 * What a running engine adds to a drawing. A report has none.
 * @typedef {object} Source
 * @property {(text: string) => Promise<string[]>} search The names that contain this.
 * @property {(name: string) => Promise<Neighborhood>} around
 * @property {(name: string) => Action[]} [actions]
 * @property {(name: string) => Action | undefined} [explanation] Asks for more than the overlay can say.
 */

const SUGGESTIONS = 12;
/** The pause in typing, or in moving from node to node, after which the engine is asked. */
const PAUSE_MS = 200;
const HELP = "The network. Arrow keys go from node to node, plus and minus zoom, and Escape lets go.";
const POINTABLE = "[data-node], [data-pattern], [data-group], [data-role]";

export class Network {
  #picture = new Picture();
  #suggestions = html("datalist", { id: uniqueId() });
  #finder = html("input", {
    type: "search",
    placeholder: "Find a node",
    "aria-label": "Find a node",
    list: this.#suggestions.id,
    autocomplete: "off",
  });
  #legend = html("div", "keys");
  #inspector = html("div", { class: "inspector", "aria-live": "polite" });
  #source;
  /** @type {Neighborhood | undefined} */
  #neighborhood;
  /**
   * Around the last node that was found outside the drawing.
   * @type {Neighborhood | undefined}
   */
  #found;
  /** @type {Subgraph | undefined} */
  #graph;
  /** @type {{ overlayOn: (graph: Subgraph) => Overlay, entered: Set<string> } | undefined} */
  #answer;
  /** @type {Overlay | undefined} */
  #overlay;
  /** @type {string | undefined} */
  #chosen;
  /** @type {string | undefined} */
  #hovered;
  /** @type {HTMLElement | undefined} */
  #pointedAt;
  /** @type {string | undefined} */
  #reply;
  #asking = new AbortController();

  /**
   * @param {HTMLElement} card Its rules, groups and names can be pointed at.
   * @param {Source} [source]
   */
  constructor(card, source) {
    this.#source = source;
    const zoom = handleGestures(this.#picture, {
      chosen: () => this.#chosen,
      choose: (name) => this.#choose(name),
      hover: (name) => {
        if (name === this.#hovered) return;
        this.#hovered = name;
        this.#emphasize();
      },
    });
    Object.assign(this.#picture.element, { tabIndex: 0, role: "application", ariaLabel: HELP });
    const tools = html(
      "div",
      "actions",
      Object.assign(
        button("+", () => zoom(ZOOM_STEP)),
        { ariaLabel: "Zoom in" },
      ),
      Object.assign(
        button("−", () => zoom(1 / ZOOM_STEP)),
        { ariaLabel: "Zoom out" },
      ),
      button("Fit", () => zoom(0)),
      button("Arrange", () => this.#picture.arrange()),
    );
    const toolbar = html("div", "toolbar", this.#finder, this.#suggestions, tools);
    const parts = [toolbar, this.#picture.element, this.#legend, this.#inspector];
    this.element = html("section", { class: "network", "aria-label": "Network", hidden: true }, parts);
    this.#listen(card);
  }

  /** @param {Neighborhood} neighborhood */
  showGraph(neighborhood) {
    this.#neighborhood = neighborhood;
    this.#graph = new Subgraph(this.#found ? extended(neighborhood, this.#found) : neighborhood);
    this.#draw();
  }

  /**
   * @param {(graph: Subgraph) => Overlay} overlayOn
   * @param {Set<string>} entered
   */
  showAnswer(overlayOn, entered) {
    const before = this.#standing();
    this.#answer = { overlayOn, entered };
    this.#draw();
    // What the engine said of the node was about the answer before.
    if (this.#standing() !== before) this.#choose(this.#chosen);
  }

  #standing() {
    const node = this.#graph?.nodes.get(this.#chosen ?? "");
    return node && this.#overlay?.look(node).role.label;
  }

  /** @param {HTMLElement} card */
  #listen(card) {
    /** @type {(event: Event, selector: string) => HTMLElement | undefined} */
    const within = ({ target }, selector) =>
      /** @type {HTMLElement | null} */ (target instanceof Element ? target.closest(selector) : null) ?? undefined;
    for (const type of ["pointerover", "focusin", "pointerleave", "focusout"]) {
      card.addEventListener(type, (event) => {
        const element = ["pointerover", "focusin"].includes(type) ? within(event, POINTABLE) : undefined;
        if (element === this.#pointedAt) return;
        this.#pointedAt = element;
        this.#emphasize();
      });
    }
    card.addEventListener("click", async (event) => {
      const [name, action] = [within(event, "[data-node]")?.dataset.node, within(event, "[data-action]")];
      if (action) this.#run(this.#actions()[Number(action.dataset.action)]);
      if (name === undefined) return;
      await this.#find(name);
      this.#inspector.scrollIntoView({ block: "nearest" });
    });
    /** @type {ReturnType<typeof setTimeout> | undefined} */
    let typing;
    this.#finder.addEventListener("input", (event) => {
      clearTimeout(typing);
      const isPicked = !(event instanceof InputEvent) || event.inputType === "insertReplacementText";
      if (isPicked) this.#find(this.#finder.value);
      else typing = setTimeout(() => this.#suggest(this.#finder.value), PAUSE_MS);
    });
    this.#finder.addEventListener("keydown", ({ key }) => key === "Enter" && this.#find(this.#finder.value));
  }

  #draw() {
    const [graph, answer] = [this.#graph, this.#answer];
    this.element.hidden = !graph?.nodes.size || !answer;
    if (!graph?.nodes.size || !answer) return;
    this.#overlay = answer.overlayOn(graph);
    this.#picture.show(graph, this.#overlay, answer.entered);
    patch(this.#legend, legend(graph, this.#overlay));
    this.#inspect();
    this.#emphasize();
  }

  #emphasize() {
    const [overlay, nodes] = [this.#overlay, [...(this.#graph?.nodes.values() ?? [])]];
    if (!overlay) return;
    const { node, pattern, group, role } = this.#pointedAt?.isConnected ? this.#pointedAt.dataset : {};
    const isLit = (/** @type {ReturnType<Overlay["look"]>} */ look) =>
      group === undefined ? look.role.label === role : look.group === group;
    const members = (group ?? role) === undefined ? [] : nodes.filter((own) => isLit(overlay.look(own)));
    const lit = pattern === undefined ? members.map(({ id }) => id) : (overlay.patterns?.[Number(pattern)] ?? []);
    const marked = [node, this.#hovered, this.#chosen].filter((name) => name !== undefined);
    this.#picture.element.classList.toggle("pointing", this.#hovered !== undefined);
    this.#picture.emphasize(marked, lit);
  }

  #actions() {
    if (this.#chosen === undefined) return [];
    // In a small graph an explanation is quick, and comes without being asked for.
    const explanation = this.#graph?.hasAllNodes ? undefined : this.#source?.explanation?.(this.#chosen);
    return [this.#source?.actions?.(this.#chosen) ?? [], explanation ?? []].flat();
  }

  #inspect() {
    const node = this.#chosen === undefined ? undefined : this.#graph?.nodes.get(this.#chosen);
    const labels = this.#actions().map(({ label }) => label);
    const hint = html("p", "aside", this.#reply ?? "Choose a node to see its attributes and its part in the answer.");
    const parts = node && this.#overlay ? inspector(node, this.#overlay, labels, this.#reply) : hint;
    patch(this.#inspector, html("div", { class: node ? "inspector open" : "inspector", "aria-live": "polite" }, parts));
  }

  /**
   * @param {string | undefined} name
   * @param {string} [reply]
   */
  #choose(name, reply) {
    [this.#chosen, this.#reply] = [name, reply];
    const pixel = this.#picture.locate(name);
    if (pixel && !this.#picture.camera.sees(pixel)) {
      this.#picture.camera.reveal(pixel);
      this.#picture.moved();
    }
    this.#inspect();
    this.#emphasize();
    this.#ask(async (signal) => {
      await new Promise((resolve) => setTimeout(resolve, PAUSE_MS));
      const isDue = name !== undefined && !signal.aborted && this.#graph?.hasAllNodes;
      return isDue ? this.#source?.explanation?.(name)?.run(signal) : reply;
    });
  }

  /** @param {Action} [action] */
  #run(action) {
    if (!action) return;
    this.#reply = "Working…";
    this.#inspect();
    this.#ask(action.run);
  }

  /**
   * Shows the engine's reply or failure, unless it has been asked something else by then.
   * @param {(signal: AbortSignal) => Promise<string | void>} request
   */
  async #ask(request) {
    this.#asking.abort();
    const { signal } = (this.#asking = new AbortController());
    const reply = await request(signal).catch((error) => error.message);
    if (signal.aborted) return;
    this.#reply = reply;
    this.#inspect();
  }

  /**
   * The names that contain the text, the shortest first.
   * @param {string} text
   */
  async #matches(text) {
    const wanted = text.trim().toLowerCase();
    const drawn = [...(this.#graph?.nodes.keys() ?? [])].filter((name) => name.toLowerCase().includes(wanted));
    const others = this.#graph?.hasAllNodes ? [] : ((await this.#source?.search(wanted).catch(() => [])) ?? []);
    return [...new Set([...drawn, ...others])].sort((a, b) => a.length - b.length).slice(0, SUGGESTIONS);
  }

  /** @param {string} text */
  async #suggest(text) {
    const names = text.trim() === "" ? [] : await this.#matches(text);
    this.#suggestions.replaceChildren(...names.map((value) => html("option", { value })));
  }

  /**
   * Whether the node is drawn, once the engine has been asked for it.
   * @param {string} name
   */
  async #bringIn(name) {
    if (this.#graph?.nodes.has(name)) return true;
    const around = await this.#source?.around(name).catch(() => undefined);
    if (!around?.nodes.length || !this.#neighborhood) return false;
    this.#found = around;
    this.showGraph(this.#neighborhood);
    return true;
  }

  /** @param {string} text A name, or a part of one. */
  async #find(text) {
    if (text.trim() === "") return this.#choose(undefined);
    if (await this.#bringIn(text)) return this.#choose(text);
    const [name] = await this.#matches(text);
    if (name !== undefined && (await this.#bringIn(name))) return this.#choose(name);
    const where = this.#source || this.#graph?.hasAllNodes ? "" : " in the part that is drawn";
    this.#choose(undefined, `No node${where} has “${clip(text, 60)}” in its name.`);
  }
}
