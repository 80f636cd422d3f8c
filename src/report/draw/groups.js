// How groups look. Each has a colour of the Okabe-Ito palette and a shape, so colour never stands alone.

import { html, place, svg } from "./dom.js";
import { more, named } from "./parts.js";

const COLOURS = 7;
const SHAPES = [
  "M-5 0a5 5 0 1 0 10 0a5 5 0 1 0-10 0",
  "M-4.5-4.5h9v9h-9z",
  "M0-6 6 0 0 6-6 0z",
  "M0-5.5 6 5H-6z",
  "M-2-5.5h4v3.5h3.5v4H2v3.5h-4V2h-3.5v-4H-2z",
  "M0 5.5 6-5H-6z",
];
const UNGROUPED = "M-3.5 0a3.5 3.5 0 1 0 7 0a3.5 3.5 0 1 0-7 0";
const SHOWN_GROUPS = 12;
const BY_NAME = new Intl.Collator("en", { numeric: true }).compare;

/** @typedef {string | null | undefined} Group */

/**
 * The names of the bands that these limits make, from the lowest up.
 * @param {number[]} limits
 */
export function bandNames(limits) {
  return [
    `under-${limits[0]}`,
    ...limits.map((low, at) => (at + 1 < limits.length ? `${low}-${limits[at + 1]}` : `${low}+`)),
  ];
}

/**
 * @param {number} value
 * @param {number[]} limits
 */
export function bandOf(value, limits) {
  return bandNames(limits)[limits.filter((limit) => limit <= value).length];
}

/**
 * The name of the group with these values, one for each attribute.
 * @param {string[]} values
 */
export function groupName(values) {
  return values.map((value) => (values.length > 1 ? value.replace(/[,\\]/g, "\\$&") : value)).join();
}

export class Palette {
  /** @param {string[]} groups Taken in order of name, so that panels over one attribute agree. */
  constructor(groups) {
    this.ranks = new Map(groups.toSorted(BY_NAME).map((group, rank) => [group, rank]));
  }

  /** @param {Group} group */
  #rank(group) {
    return typeof group === "string" ? this.ranks.get(group) : undefined;
  }

  /**
   * The name of the CSS variable that has the group's colour, if it is a group.
   * @param {Group} group
   */
  color(group) {
    const rank = this.#rank(group);
    return rank === undefined ? undefined : `group-${rank % COLOURS}`;
  }

  /**
   * The class that sets the colour.
   * @param {Group} group
   */
  tint(group) {
    return this.color(group) ?? "ungrouped";
  }

  /**
   * The path of the group's shape; a circle for what is no group.
   * @param {Group} group
   */
  outline(group) {
    return SHAPES[(this.#rank(group) ?? 0) % SHAPES.length];
  }

  /**
   * The group's shape around the origin of a drawing.
   * @param {Group} group
   */
  shape(group) {
    const d = this.#rank(group) === undefined ? UNGROUPED : this.outline(group);
    return svg("path", { class: `shape ${this.tint(group)}`, d });
  }

  /**
   * The shape as a character in a line of text.
   * @param {Group} group
   */
  mark(group) {
    return svg("svg", { class: "mark", viewBox: "-7 -7 14 14", "aria-hidden": "true" }, this.shape(group));
  }
}

/**
 * @typedef {object} Bar
 * @property {string} group
 * @property {number} value
 * @property {[number, number]} [band] The range that is allowed.
 * @property {number} [tick] A value to compare with.
 * @property {string} text
 * @property {string} detail
 */

/**
 * A bar for each group, all on one scale.
 * @param {Palette} palette
 * @param {Bar[]} bars
 */
export function groupBars(palette, bars) {
  const shown = bars.length > SHOWN_GROUPS ? bars.toSorted((a, b) => b.value - a.value).slice(0, SHOWN_GROUPS) : bars;
  const top = 1.05 * Math.max(...shown.flatMap(({ value, band, tick }) => [value, band?.[1] ?? 0, tick ?? 0]));
  const x = (/** @type {number} */ value) => `${place(value, 0, top)}%`;
  const rows = shown.map(({ group, value, band, tick, text, detail }) => {
    const limits = band ?? (tick === undefined ? [] : [tick]);
    const track = svg(
      "svg",
      { class: "track", "aria-hidden": "true" },
      svg("rect", { class: "rail", y: 6, width: "100%", height: 8, rx: 4 }),
      band && svg("rect", { class: "band", x: x(band[0]), width: x(band[1] - band[0]), y: 1, height: 18 }),
      svg("rect", { class: "bar", y: 6, width: x(value), height: 8, rx: 4 }),
      limits.map((limit) => svg("line", { class: "limit", x1: x(limit), x2: x(limit), y1: 1, y2: 19 })),
    );
    const label = html("span", { class: "label", title: group }, palette.mark(group), named(group));
    const figure = html("span", "amount", html("b", {}, text), " ", html("span", "muted", detail));
    return html("li", { class: palette.tint(group), "data-group": group }, label, track, figure);
  });
  return [html("ul", "bars", rows), more(shown.length, bars.length, "largest groups")];
}
