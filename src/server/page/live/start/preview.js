// Asking the engine how it would read a file, and showing what it says.

import { html } from "../../draw/dom.js";
import { named } from "../../draw/parts.js";
import { clip, count, looksLikeDate, moment, number } from "../../draw/words.js";
import { call, explain } from "../api.js";

/** @typedef {"events" | "nodes"} Route */
/**
 * @typedef {object} SampleEvent
 * @property {string} op
 * @property {Record<string, string | null>} [attrs]
 * @property {string} [id]
 * @property {string} [src]
 * @property {string} [dst]
 * @property {string} [label]
 * @property {number} [weight]
 * @property {number} [time]
 */
/**
 * @typedef {object} Preview
 * @property {string | null} reading
 * @property {string | null} refusal
 * @property {string[]} notices
 * @property {string[]} warnings
 * @property {number} events
 * @property {SampleEvent[]} sample
 * @property {string[] | null} names
 * @property {[line: number, cause: string][]} rejected
 * @property {number} rejected_count
 */

/** The engine's limit on a body. It would hang up on a larger one, and a browser then tells no cause. */
const MOST_BYTES = 64 << 20;
const TOO_LARGE = "it is over 64 MiB, the most that the page can send. Compress it, or give it to equigraph run";
const SHOWN_ATTRIBUTES = 12;
/** @type {[field: Exclude<keyof SampleEvent, "attrs">, header: string][]} */
const FIELDS = [
  ["id", "id"],
  ["src", "from"],
  ["dst", "to"],
  ["time", "time"],
  ["weight", "weight"],
  ["label", "label"],
];

/**
 * @param {Route} route
 * @param {File} file
 * @param {Record<string, string>} parameters
 * @param {AbortSignal} [signal]
 * @returns {Promise<Preview>} Any failure comes as a refusal.
 */
export async function preview(route, file, parameters = {}, signal) {
  try {
    if (file.size > MOST_BYTES) throw new Error(TOO_LARGE);
    await file
      .slice(0, 1)
      .arrayBuffer()
      .catch(() => Promise.reject(new Error("it is a folder, or has changed since it was picked")));
    return await call("POST", `${route}/preview`, { body: file, parameters, signal });
  } catch (error) {
    const nothing = { notices: [], warnings: [], events: 0, sample: [], names: null, rejected: [], rejected_count: 0 };
    return { ...nothing, reading: null, refusal: explain(error) };
  }
}

/** @param {Preview} preview */
export function messagesOf({ refusal, warnings, notices, rejected }) {
  return [refusal ?? [], warnings, rejected.map(([, cause]) => cause), notices].flat();
}

/** @param {SampleEvent[]} sample */
export function attributesOf(sample) {
  return [...new Set(sample.flatMap(({ attrs }) => Object.keys(attrs ?? {})))];
}

/**
 * @param {string} lead
 * @param {string} text
 * @param {string} kind
 */
export function remark(lead, text, kind = "warning") {
  return html("p", `note ${kind}`, html("b", {}, `${lead}: `), text);
}

/** @param {Preview} preview */
export function drawPreview({ reading, refusal, warnings, notices, events, sample, rejected, rejected_count }) {
  if (refusal !== null) return [remark("Cannot be read yet", refusal.replace(/^request(:\d+)?: /, ""))];
  const causes = rejected.map(([line, cause]) => html("li", {}, `Line ${number(line)}: ${cause}`));
  return [
    html("p", {}, reading?.replace(/^read /, "It holds "), "."),
    sample.length > 0 && drawSample(sample),
    events === 0 && remark("Warning", "there is nothing to load"),
    ...warnings.map((text) => remark("Warning", text)),
    rejected_count > 0 &&
      html(
        "div",
        "note warning",
        html("b", {}, `${count(rejected_count, "line")} will be skipped`),
        html("ul", {}, causes),
      ),
    ...notices.map((text) => remark("Note", text, "")),
  ];
}

/** @param {SampleEvent[]} sample */
function drawSample(sample) {
  const fields = FIELDS.filter(([field]) => sample.some((event) => event[field] !== undefined));
  const attributes = attributesOf(sample).slice(0, SHOWN_ATTRIBUTES);
  /** @type {(tag: "th" | "td", cells: unknown[]) => Element} */
  const row = (tag, cells) =>
    html(
      "tr",
      {},
      cells.map((cell) => html(tag, {}, named(clip(String(cell ?? ""), 40)))),
    );
  const rows = sample.map(({ attrs = {}, time, ...event }) => {
    const shown = { ...event, time: time === undefined ? "" : moment(time, looksLikeDate(time)) };
    const values = attributes.map((name) => (Object.hasOwn(attrs, name) ? attrs[name] : ""));
    return row("td", [...fields.map(([field]) => shown[field]), ...values]);
  });
  const head = html("thead", {}, row("th", [...fields.map(([, header]) => header), ...attributes]));
  const frame = { class: "sample", tabindex: 0, role: "group", "aria-label": "The first rows, as they are read" };
  return html("div", frame, html("table", {}, head, html("tbody", {}, rows)));
}
