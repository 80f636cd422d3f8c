// The frame around any result, and the way from a result to its panel.

import { html } from "./dom.js";
import { saveCsv, saveJson } from "./download.js";
import { Network } from "./network/network.js";
import { overlayQuery } from "./overlay/overlay.js";
import { overlayPath } from "./overlay/path.js";
import { overlaySchedule } from "./overlay/schedule.js";
import { overlaySelection } from "./overlay/select.js";
import { overlaySummary } from "./overlay/summarize.js";
import { overlayTimeline } from "./overlay/timeline.js";
import { justEntered } from "./parts.js";
import { patch } from "./patch.js";
import { drawPath } from "./path.js";
import { drawSchedule } from "./schedule.js";
import { drawSelect } from "./select.js";
import { drawSummary } from "./summarize.js";
import { pathTable, scheduleTable, selectionTable, summaryTable, timelineTable } from "./tables.js";
import { drawTimeline } from "./timeline.js";
import { command } from "./words.js";

/** @import { Child, Leaf } from "./dom.js" */
/** @import { Subgraph } from "./network/subgraph.js" */
/** @import { Past } from "./parts.js" */

/** @typedef {keyof typeof KINDS} Kind */
/** @typedef {{ kind: Kind, [option: string]: unknown }} Query */
/** @typedef {{ kind: Kind, status: string, reason?: string, warning?: string, notes?: string[], query: Query }} Result */
/**
 * How a kind of result is shown. The kind says which solution's fields the result has.
 * @typedef {object} Panel
 * @property {string} title
 * @property {string} purpose
 * @property {(result: any, past?: Past) => Leaf[]} draw The headline figures, and then the details.
 * @property {(result: any, graph: Subgraph) => import("./overlay/overlay.js").Overlay} overlay
 * @property {(result: any) => import("./download.js").Table} table
 */

/** @satisfies {Record<string, Panel>} */
export const KINDS = {
  summarize: {
    title: "Summary",
    purpose: "A fair shortlist of nodes, and the patterns that describe it",
    draw: drawSummary,
    overlay: overlaySummary,
    table: summaryTable,
  },
  schedule: {
    title: "Schedule",
    purpose: "Which links to activate, and when, so that every group gets through",
    draw: drawSchedule,
    overlay: overlaySchedule,
    table: scheduleTable,
  },
  select: {
    title: "Labels",
    purpose: "Which nodes to label so that the rest can be predicted",
    draw: drawSelect,
    overlay: overlaySelection,
    table: selectionTable,
  },
  timeline: {
    title: "Timeline",
    purpose: "When each node was active",
    draw: drawTimeline,
    overlay: overlayTimeline,
    table: timelineTable,
  },
  path: {
    title: "Path",
    purpose: "A short path on which the groups are fairly represented",
    draw: drawPath,
    overlay: overlayPath,
    table: pathTable,
  },
};

/** @type {(kind: Kind) => Panel} */
const panelOf = (kind) => KINDS[kind];

/**
 * Stands in for an answer.
 * @param {string} title
 * @param {string} text
 */
export function notice(title, text) {
  return html("div", "notice", html("h3", {}, title), html("p", {}, text));
}

export class Card {
  #command = html("code");
  #headline = html("div", "headline");
  #failure = html("p", { class: "error", role: "alert" });
  #actions = html("div", "actions");
  #name;
  /** What the network was last drawn from. */
  #drawn = /** @type {unknown[]} */ ([]);
  details = html("div", "details");
  caption = html("p", "caption");

  /**
   * @param {string} name
   * @param {Kind} kind
   * @param {import("./network/network.js").Source} [source]
   */
  constructor(name, kind, source) {
    const { title, purpose } = KINDS[kind];
    this.#name = name === title ? kind : name;
    const badge = name !== title && html("span", { class: "badge", title: purpose }, title);
    const header = html("header", {}, html("div", "title", html("h2", {}, name), badge), this.#actions, this.#command);
    this.element = html("article", { class: `card ${kind}`, "aria-label": name, tabindex: -1 }, header, this.#failure);
    this.network = new Network(this.element, source);
    const body = html("div", "body", this.#headline, this.network.element, html("div", "side", this.details));
    this.element.append(body, this.caption);
  }

  /**
   * Adds a button, whose failure the card shows.
   * @param {string} label
   * @param {() => unknown} action
   */
  offer(label, action) {
    const element = this.#actions.appendChild(html("button", { type: "button" }, label));
    element.addEventListener("click", async () => {
      this.#failure.textContent = "";
      try {
        await action();
      } catch (error) {
        this.#failure.textContent = error instanceof Error ? error.message : String(error);
      }
    });
    return element;
  }

  /** @param {() => Result | Promise<Result>} fullResult */
  offerDownloads(fullResult) {
    this.offer("Download", async () => saveJson(this.#name, await fullResult())).title = "The whole result, as JSON";
    this.offer("CSV", async () => {
      const result = await fullResult();
      if (result.status !== "ok") throw new Error("There is no answer to list.");
      saveCsv(this.#name, panelOf(result.kind).table(result));
    }).title = "Download the list, for a spreadsheet";
  }

  /** @param {Query} query */
  showQuery(query) {
    const options = command(query).flatMap((option) => [html("span", {}, option), " "]);
    patch(this.#command, html("code", {}, options));
  }

  /**
   * @param {Child} headline
   * @param {Child[]} details
   */
  showText(headline, ...details) {
    patch(this.#headline, html("div", "headline", headline));
    patch(this.details, html("div", "details", ...details));
  }

  /**
   * @param {Result} result
   * @param {Past} [past]
   * @param {object} [bulk] Fields that an update leaves out, for the network.
   */
  showResult(result, past, bulk) {
    const { status, reason = "", warning, notes = [], query } = result;
    const { draw, overlay } = panelOf(result.kind);
    const note = (/** @type {string} */ lead, /** @type {string} */ text) =>
      html("p", "note", html("b", {}, lead), text);
    this.showQuery(query);
    if (status === "ok") {
      const [figures, ...details] = draw(result, past);
      const remarks = notes.filter((text) => text !== warning).map((text) => note("Note: ", text));
      this.showText([warning && note("Warning: ", warning), figures], details, remarks);
    } else {
      this.showText(
        notice(status === "infeasible" ? "Infeasible: no answer exists" : "Unknown: the search gave up", reason),
      );
    }

    const entered = justEntered(past);
    const drawn = [result, bulk, entered.size];
    if (drawn.every((part, index) => part === this.#drawn[index])) return;
    this.#drawn = drawn;
    const overlayOn = (/** @type {Subgraph} */ graph) =>
      status === "ok" ? overlay({ ...bulk, ...result }, graph) : overlayQuery(query, graph);
    this.network.showAnswer(overlayOn, entered);
  }
}
