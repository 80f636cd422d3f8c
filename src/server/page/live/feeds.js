// The Kafka topics that the engine reads and writes.

import { find, html } from "../draw/dom.js";
import { chips, named } from "../draw/parts.js";
import { patch } from "../draw/patch.js";
import { count, number } from "../draw/words.js";

/** @typedef {{ partition: number, offset: number | null, lag: number | null }} Partition */
/**
 * @typedef {object} Topic
 * @property {string} name
 * @property {"input" | "publish"} role
 * @property {boolean} connected
 * @property {string | null} error
 * @property {Partition[]} [partitions]
 */

const SHOWN_PARTITIONS = 32;

/** @param {Topic[]} topics */
export function drawFeeds(topics) {
  const list = topics.length > 0 && html("ul", "card feeds", topics.map(drawTopic));
  patch(find("#feeds", HTMLElement), html("section", { id: "feeds", "aria-label": "Feeds" }, list));
}

/** @param {Topic} topic */
function drawTopic({ name, role, connected, error, partitions = [] }) {
  const behind = partitions.reduce((sum, { lag }) => sum + (lag ?? 0), 0);
  const progress = role === "input" && partitions.length > 0 ? `, ${count(behind, "record")} behind` : "";
  const state = connected
    ? html("span", "muted", `connected${progress}`)
    : html("b", "error", "the broker is away; retrying");
  const title = html(
    "p",
    {},
    role === "input" ? "Reading " : "Publishing to ",
    html("b", {}, named(name)),
    ": ",
    state,
  );
  // Where not all fit, those that are furthest behind matter.
  const shown =
    partitions.length > SHOWN_PARTITIONS ? partitions.toSorted((a, b) => (b.lag ?? 0) - (a.lag ?? 0)) : partitions;
  const lags = partitions.length > 0 && chips(shown, SHOWN_PARTITIONS, drawPartition);
  return html("li", {}, title, error && html("p", "error", error), lags);
}

/** @param {Partition} partition */
function drawPartition({ partition, offset, lag }) {
  const title = typeof offset === "number" ? `at offset ${number(offset)}` : undefined;
  const amount = html("b", {}, typeof lag === "number" ? number(lag) : "unknown");
  return html("li", { class: "chip", title }, `partition ${partition}: lag `, amount);
}
