// A path: its stops by group, beside the plain shortest path.

import { trend } from "./chart.js";
import { html, place, svg } from "./dom.js";
import { Palette, groupBars } from "./groups.js";
import { chip, chips, figures, gap, more, named, novelty, section, turnover } from "./parts.js";
import { count, looksLikeDate, moment, number, percent } from "./words.js";

/**
 * @typedef {object} Path
 * @property {string[]} path
 * @property {{ group: string | null, distance: number }[]} stops
 * @property {number} length
 * @property {number} lower_bound
 * @property {boolean} optimal
 * @property {Record<string, number>} counts
 * @property {string[]} shortest_path
 * @property {number} shortest_length
 * @property {Record<string, number>} shortest_counts
 * @property {number[]} [times]
 * @property {boolean} [dates]
 * @property {CurvePoint[]} [curve]
 * @property {{ group_by: string }} query
 */
/** @typedef {{ spread: number, length: number | null, optimal: boolean }} CurvePoint */

const SHOWN_PER_END = 20;
const SHOWN_STEPS = 20;

/**
 * @param {Path} result
 * @param {import("./parts.js").Past} [past]
 */
export function drawPath(result, past) {
  const { path, length, lower_bound, counts, shortest_path, shortest_length, shortest_counts } = result;
  const palette = new Palette(Object.keys(counts));
  const detour = length - shortest_length > length * 1e-9 ? length - shortest_length : 0;
  const bars = Object.entries(counts).map(([group, value]) => {
    const tick = detour > 0 ? shortest_counts[group] : undefined;
    return {
      group,
      value,
      tick,
      text: number(value),
      detail: tick === undefined ? "" : `against ${number(tick)}`,
    };
  });
  const lines = [
    { label: "fair path", field: "length", value: length },
    { label: "shortest path", field: "shortest_length", value: shortest_length },
  ];
  const price =
    detour > 0 && shortest_length > 0 ? `${percent(detour / shortest_length)} over the shortest` : "for fairness";
  return [
    figures(
      ["Length", number(length), gap(length, lower_bound)],
      ["Stops", number(path.length), `in ${count(bars.length, "group")}`],
      ["Detour", detour > 0 ? number(detour) : "None", price],
    ),
    section(result.times ? "Stops, in order of time" : "Stops", route(result, palette, novelty(past))),
    detour > 0 &&
      section(
        "The shortest path, fair or not",
        chips(shortest_path, SHOWN_PER_END, (name) => chip(name)),
      ),
    section(detour > 0 ? "Stops by group, against the shortest path" : "Stops by group", groupBars(palette, bars)),
    result.curve && section("What fairness costs", curveBars(result.curve, shortest_length)),
    trend("Length", lines, past),
    turnover(past),
  ];
}

/**
 * @param {Path} result
 * @param {Palette} palette
 * @param {(node: string) => string} isNew
 */
function route({ path, stops, times, dates }, palette, isNew) {
  const arrival = (/** @type {number | undefined} */ time) =>
    time !== undefined && html("span", "muted", moment(time, dates || looksLikeDate(time)));
  const stop = (/** @type {number} */ index) => {
    const { group, distance } = stops[index];
    const name = named(path[index], `name ${isNew(path[index])}`);
    const detail = named(group ?? "no group", "muted");
    const title = `at distance ${number(distance)}`;
    return html(
      "li",
      { title, "data-node": path[index] },
      palette.mark(group),
      name,
      detail,
      arrival(times?.[index - 1]),
    );
  };
  const skipped = Math.max(0, path.length - 2 * SHOWN_PER_END);
  const shown = Array.from({ length: path.length - skipped }, (_, rank) =>
    stop(rank < SHOWN_PER_END ? rank : rank + skipped),
  );
  if (skipped > 0)
    shown.splice(SHOWN_PER_END, 0, html("li", "skipped", html("span", "muted", `${number(skipped)} more`)));
  return [html("ol", "route", shown), more(path.length - skipped, path.length, "first and last stops")];
}

/**
 * A bar for each run of spreads that have the same answer.
 * @param {CurvePoint[]} curve
 * @param {number} shortest
 */
function curveBars(curve, shortest) {
  const steps = curve.filter(
    ({ length, optimal }, at) => at === 0 || length !== curve[at - 1].length || optimal !== curve[at - 1].optimal,
  );
  const top = steps.reduce((top, { length }) => Math.max(top, length ?? 0), 0);
  const rows = steps.slice(0, SHOWN_STEPS).map(({ spread, length, optimal }, at) => {
    const last = (steps[at + 1]?.spread ?? curve.length) - 1;
    const label = html("span", "label", last > spread ? `spread ${spread} to ${last}` : `spread ${spread}`);
    const bar = svg("rect", { class: "bar", y: 6, width: `${length ? place(length, 0, top) : 0}%`, height: 8, rx: 4 });
    const detour = length !== null && length > shortest ? `+${percent(length / shortest - 1)}` : "";
    const figure = length === null ? (optimal ? "no path" : "none found") : number(length);
    const detail = length === null || optimal ? detour : `${detour} not proven`;
    const amount = html("span", "amount", html("b", {}, figure), " ", html("span", "muted", detail));
    return html("li", "accent", label, svg("svg", { class: "track", "aria-hidden": "true" }, bar), amount);
  });
  return [html("ul", "bars", rows), more(rows.length, steps.length, "fairest steps")];
}
