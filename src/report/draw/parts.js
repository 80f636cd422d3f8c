// The pieces that every panel is made of.

import { html, place, svg } from "./dom.js";
import { ago, clip, number } from "./words.js";

/** @import { Child, Leaf } from "./dom.js" */

/** @typedef {{ at: number, figures: Record<string, number> }} Point */
/** @typedef {{ count: number, first: string[] }} Names */
/** @typedef {{ at: number, entered: Names, left: Names }} Turnover */
/**
 * A view's recent history, by the engine's clock. A one-off result has none.
 * @typedef {{ now: number, points: Point[], turnovers: Turnover[] }} Past
 */

const LONGEST_NAME = 120;
const SHOWN_TURNOVERS = 4;
const SHOWN_PER_TURNOVER = 3;
const NEW_FOR_SECONDS = 5;

/**
 * @param {string} title
 * @param {Child[]} children
 */
export function section(title, ...children) {
  return html("section", "part", html("h3", {}, title), ...children);
}

/**
 * Sections side by side, where there is room.
 * @param {Leaf[]} sections
 */
export function columns(...sections) {
  return html("div", "columns", sections);
}

/**
 * The headline numbers.
 * @param {[label: string, value: string, detail?: string][]} entries
 */
export function figures(...entries) {
  const figure = (/** @type {(typeof entries)[0]} */ [label, value, detail]) =>
    html("div", {}, html("dt", {}, label), html("dd", "value", value), detail && html("dd", "muted", detail));
  return html("dl", "figures", entries.map(figure));
}

/**
 * Owns up to a list that was cut short.
 * @param {number} shown
 * @param {number} total
 * @param {string} what As in "the 12 largest groups".
 */
export function more(shown, total, what) {
  const text = `Showing the ${number(shown)} ${what} of ${number(total)}. The download has them all.`;
  return shown < total && html("p", "aside", text);
}

/**
 * A user's name for a node or a group, which cannot turn the text around it right to left.
 * @param {string} name
 * @param {string} kind
 */
export function named(name, kind = "") {
  return html("bdi", kind, clip(name, LONGEST_NAME));
}

/**
 * A node's name in a list.
 * @param {string} name
 * @param {{ mark?: Leaf, kind?: string, title?: string, text?: string }} look
 */
export function chip(name, { mark, kind = "", title, text = name } = {}) {
  return html("li", { class: `chip ${kind}`, title, "data-node": name }, mark, named(text));
}

/**
 * The first items as chips, and how many more there are.
 * @template T
 * @param {T[]} items
 * @param {number} limit
 * @param {(item: T) => Element} draw
 * @param {number} total
 */
export function chips(items, limit, draw, total = items.length) {
  const shown = items.slice(0, limit).map((item) => draw(item));
  const rest = total > shown.length && html("li", "rest", `and ${number(total - shown.length)} more`);
  return html("ul", "chips", shown, rest);
}

/**
 * The nodes that entered a moment ago.
 * @param {Past} [past]
 */
export function justEntered(past) {
  const recent = past?.turnovers.filter(({ at }) => past.now - at < NEW_FOR_SECONDS) ?? [];
  return new Set(recent.flatMap((turnover) => turnover.entered.first));
}

/**
 * Gives the class of a chip whose node entered a moment ago.
 * @param {Past} [past]
 * @returns {(node: string) => string}
 */
export function novelty(past) {
  const entered = justEntered(past);
  return (node) => (entered.has(node) ? "new" : "");
}

/**
 * Who just entered and left.
 * @param {Past} [past]
 */
export function turnover(past) {
  if (!past) return null;
  const side = (/** @type {Names} */ names, /** @type {string} */ kind, /** @type {string} */ sign) => {
    const mark = () => html("span", { class: "sign", role: "img", "aria-label": kind }, sign);
    const draw = (/** @type {string} */ name) => chip(name, { kind, mark: mark() });
    return names.count > 0 && chips(names.first, SHOWN_PER_TURNOVER, draw, names.count);
  };
  const rows = past.turnovers
    .slice(-SHOWN_TURNOVERS)
    .reverse()
    .map(({ at, entered, left }) => {
      const names = html("div", {}, side(entered, "entered", "+"), side(left, "left", "−"));
      return html("li", {}, html("span", "muted", ago(past.now - at)), names);
    });
  return section(
    "Entered and left",
    rows.length > 0 ? html("ol", "turnover", rows) : html("p", "aside", "Nobody yet."),
  );
}

/**
 * A value beside its bound, as two bars on one scale.
 * @param {string} title
 * @param {{ label: string, value: number }[]} entries The value first.
 * @param {(value: number) => string} format
 */
export function comparison(title, entries, format = number) {
  const top = Math.max(...entries.map(({ value }) => value));
  const rows = entries.map(({ label, value }, index) => {
    const bar = svg("rect", { class: "bar", y: 6, width: `${place(value, 0, top)}%`, height: 8, rx: 4 });
    const track = svg("svg", { class: "track", "aria-hidden": "true" }, bar);
    const amount = html("b", "amount", format(value));
    return html("li", index === 0 ? "accent" : "ungrouped", html("span", "label", label), track, amount);
  });
  return section(title, html("ul", "bars", rows));
}

/**
 * How far a value that is minimised may be from the best.
 * @param {number} value
 * @param {number} bound
 */
export function gap(value, bound) {
  if (value <= bound * (1 + 1e-9)) return "proven optimal";
  if (bound <= 0) return "not proven optimal";
  const excess = Math.ceil((value / bound - 1) * 1000 - 1e-6) / 10;
  return `at most ${number(excess)}% above the best`;
}

/**
 * How near a value that is maximised is sure to be to the best.
 * @param {number} value
 * @param {number} bound
 */
export function share(value, bound) {
  if (value >= bound - Math.abs(bound) * 1e-9) return "proven optimal";
  return value > 0 && Number.isFinite(bound)
    ? `at least ${number(Math.floor((value / bound) * 1000 + 1e-6) / 10)}% of the best`
    : "not proven optimal";
}
