// A graph that has no views yet: its drawing, and a first summary to ask for.

import { button, html } from "../../draw/dom.js";
import { Network } from "../../draw/network/network.js";
import { overlayQuery } from "../../draw/overlay/overlay.js";
import { call, explain, viewPath } from "../api.js";
import { menu } from "../form/controls.js";
import { openForm } from "../form/form.js";
import { around, search } from "../graph.js";
import { proposals } from "../proposal.js";
import { Reloader } from "../reloader.js";

/** @import { Query } from "../../draw/card.js" */
/** @import { Proposal } from "../proposal.js" */

/** As in the drawing of an answer, a graph of so many nodes is drawn whole. */
const MOST_DRAWN = 2000;
const VIEW = "summary";
const NO_GROUPS =
  "A summary gives each group its share, but no attribute here makes groups. Load a node table with a column such " +
  "as gender or department. Under New query, Labels and Timeline need none.";

export class Overview {
  #groups = html("select");
  #size = html("input", { type: "number", min: 1, required: true });
  #fairness = menu([
    ["equal", "equal"],
    ["proportional", "by size of group"],
  ]);
  #submit = html("button", "primary", "Summarize");
  #failure = html("p", { class: "error", role: "alert" });
  #form = html(
    "form",
    { class: "proposal", "aria-label": "A first summary", hidden: true },
    html("p", {}, "Start with a shortlist that reaches as many nodes as it can, and gives each group its share."),
    html("label", "field", "Groups", this.#groups),
    html("label", "field", "Shares", this.#fairness),
    html("label", "field", "List size", this.#size),
    html(
      "div",
      "actions",
      this.#submit,
      button("More options", () => openForm(this.#query())),
    ),
  );
  #advice = html("p", { class: "note", hidden: true }, NO_GROUPS);
  element = html("section", { id: "overview", class: "card", "aria-label": "The graph", hidden: true });
  #network = new Network(this.element, { search, around });
  #loader = new Reloader(this.element, () => this.#load());
  /** @type {Proposal[]} */
  #proposals = [];
  /** Once somebody has changed the form, a growing graph no longer does. */
  #isEdited = false;
  /** @type {number | undefined} */
  #seq;
  #nodes = 0;

  /** @param {(name: string) => void} showView */
  constructor(showView) {
    this.element.append(html("h2", {}, "No views yet"), this.#form, this.#advice, this.#failure, this.#network.element);
    this.#form.addEventListener("input", () => (this.#isEdited = true));
    this.#groups.addEventListener("change", () => this.#adopt());
    this.#form.addEventListener("submit", async (event) => {
      event.preventDefault();
      this.#failure.textContent = "";
      try {
        await call("PUT", viewPath(VIEW), { body: this.#query() });
        showView(VIEW);
      } catch (error) {
        this.#failure.textContent = explain(error);
      }
    });
  }

  /** @param {{ seq: number, nodes: number }} [stats] Without them there is nothing to show. */
  draw(stats) {
    this.element.hidden = !stats;
    this.#nodes = stats?.nodes ?? 0;
    this.#isEdited &&= stats !== undefined;
    if (stats && stats.seq !== this.#seq) this.#loader.request(this.#seq === undefined);
    else if (stats) this.#loader.resume();
    this.#seq = stats?.seq;
  }

  /** @returns {Query} */
  #query() {
    const { options } = this.#proposals[this.#groups.selectedIndex] ?? {};
    return { kind: "summarize", ...options, size: Number(this.#size.value), fairness: this.#fairness.value };
  }

  async #load() {
    const [{ attributes }, part] = await Promise.all([
      call("GET", "schema"),
      call("GET", "neighborhood", {
        parameters: { radius: "2", ...(this.#nodes <= MOST_DRAWN && { limit: `${MOST_DRAWN}` }) },
      }),
    ]);
    const found = proposals(attributes, part);
    const isNew = this.#proposals.length === 0 || JSON.stringify(found) !== JSON.stringify(this.#proposals);
    if (isNew && !this.#isEdited) {
      this.#proposals = found;
      this.#groups.replaceChildren(...found.map(({ label }) => html("option", {}, label)));
      [this.#form.hidden, this.#advice.hidden] = [found.length === 0, found.length > 0];
      this.#adopt();
      // The button that loaded the files is gone, and the keyboard's place with it.
      if (document.activeElement === document.body && document.querySelector("#loaded > *")) this.#submit.focus();
    }
    this.#network.showGraph(part);
  }

  /** Fills the form with the proposal for the chosen groups, and colours the drawing by them. */
  #adopt() {
    const { size = "", fairness = "equal" } = this.#proposals[this.#groups.selectedIndex]?.options ?? {};
    [this.#size.value, this.#fairness.value] = [String(size), fairness];
    const query = this.#query();
    const focus = "the best-connected nodes";
    this.#network.showAnswer((graph) => ({ ...overlayQuery(query, graph), focus }), new Set());
  }
}
