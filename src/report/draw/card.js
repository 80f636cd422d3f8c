// The frame around any result, and the way from a result to its panel.

import { html } from "./dom.js";
import { drawPath } from "./path.js";
import { drawSchedule } from "./schedule.js";
import { drawSelect } from "./select.js";
import { drawSummary } from "./summarize.js";
import { drawTimeline } from "./timeline.js";
import { command } from "./words.js";

/** @import { Leaf } from "./dom.js" */
/** @import { Past } from "./parts.js" */

/** @typedef {keyof typeof KINDS} Kind */
/** @typedef {{ kind: Kind, [option: string]: unknown }} Query */
/** @typedef {{ kind: Kind, status: string, reason?: string, notes?: string[], query: Query }} Result */

export const KINDS = {
  summarize: {
    title: "Summary",
    purpose: "A fair shortlist of nodes, and the patterns that describe it",
    draw: drawSummary,
  },
  schedule: {
    title: "Schedule",
    purpose: "Which links to activate, and when, so that every group gets through",
    draw: drawSchedule,
  },
  select: { title: "Labels", purpose: "Which nodes to label so that the rest can be predicted", draw: drawSelect },
  timeline: { title: "Timeline", purpose: "When each node was active", draw: drawTimeline },
  path: { title: "Path", purpose: "A short path on which the groups are fairly represented", draw: drawPath },
};

/**
 * Stands in for an answer.
 * @param {string} title
 * @param {string} text
 */
export function notice(title, text) {
  return html("div", "notice", html("h3", {}, title), html("p", {}, text));
}

/**
 * @param {Result} result
 * @param {Past} [past]
 */
export function drawResult(result, past) {
  if (result.status !== "ok") {
    const title = result.status === "infeasible" ? "Infeasible: no answer exists" : "Unknown: the search gave up";
    return html("div", "body", notice(title, result.reason ?? ""));
  }
  // The kind says which solution's fields the result has.
  const draw = /** @type {(result: unknown, past?: Past) => Leaf[]} */ (KINDS[result.kind].draw);
  return html(
    "div",
    "body",
    draw(result, past),
    result.notes?.map((note) => html("p", "note", html("b", {}, "Note: "), note)),
  );
}

/**
 * An empty card: its element, and the two parts that show the result.
 * @param {string} name
 * @param {Query} query
 * @param {Element[]} actions
 */
export function card(name, query, actions) {
  const { title, purpose } = KINDS[query.kind];
  const badge = name !== title && html("span", { class: "badge", title: purpose }, title);
  const [body, caption] = [html("div", "body"), html("p", "caption")];
  const header = html(
    "header",
    {},
    html("div", "title", html("h2", {}, name), badge),
    html("div", "actions", actions),
    html(
      "code",
      {},
      command(query).flatMap((option) => [html("span", {}, option), " "]),
    ),
  );
  const element = html("article", { class: `card ${query.kind}`, "aria-label": name }, header, body, caption);
  return { element, body, caption };
}

/**
 * Saves a result as a file that `equigraph verify` can check.
 * @param {string} name
 * @param {Result} result
 */
export function download(name, result) {
  const href = URL.createObjectURL(new Blob([JSON.stringify(result), "\n"], { type: "application/json" }));
  html("a", { href, download: `${name}.json` }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
