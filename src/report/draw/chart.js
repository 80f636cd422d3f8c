// Figures over time. Lines stretch with their box; all text is HTML, so it never does.

import { html, place, svg } from "./dom.js";
import { comparison, section } from "./parts.js";
import { ago, compact, number } from "./words.js";

/**
 * Pairs of time and value, in order. A value holds until the next; NaN is a gap.
 * @typedef {[number, number][]} Series
 */

/**
 * The outline of a series as steps, in percentages of the box, and the area below it.
 * @param {Series} series
 * @param {[number, number]} span
 * @param {[number, number]} range
 */
function trace(series, [from, to], [low, high]) {
  let [line, area] = ["", ""];
  series.forEach(([time, value], index) => {
    if (Number.isNaN(value)) return;
    const [left, right] = [
      place(time, from, to),
      index + 1 < series.length ? place(series[index + 1][0], from, to) : 100,
    ];
    const y = 100 - place(value, low, high);
    const joined = index > 0 && !Number.isNaN(series[index - 1][1]);
    line += `${joined ? "L" : "M"}${left} ${y}H${right}`;
    area += `M${left} 100V${y}H${right}V100z`;
  });
  return { line, area };
}

/**
 * The first series filled, the others dashed.
 * @param {Series[]} all
 * @param {[number, number]} span
 * @param {[number, number]} range
 */
export function plot(all, span, range) {
  const [main, ...others] = all.map((series) => trace(series, span, range));
  return svg(
    "svg",
    { class: "plot", viewBox: "0 0 100 100", preserveAspectRatio: "none", "aria-hidden": "true" },
    svg("path", { class: "area", d: main.area }),
    others.map(({ line }) => svg("path", { class: "line bound", d: line })),
    svg("path", { class: "line", d: main.line }),
  );
}

/**
 * The least step of 1, 2 or 5 times a power of ten that is at least this large.
 * @param {number} rough
 */
export function roundStep(rough) {
  const power = 10 ** Math.floor(Math.log10(rough));
  return power * ([1, 2, 5].find((factor) => factor * power >= rough) ?? 10);
}

/**
 * Round limits with some room around the values.
 * @param {number[]} values
 * @returns {[number, number]}
 */
function roundRange(values) {
  const sorted = values.toSorted((a, b) => a - b);
  const [least, most] = [sorted[0] ?? 0, sorted.at(-1) ?? 0];
  const step = roundStep(Math.max(most - least, Math.abs(most) / 10) / 4 || 1);
  const low = (Math.ceil(least / step) - 1) * step;
  return [least >= 0 ? Math.max(0, low) : low, (Math.floor(most / step) + 1) * step];
}

/**
 * Series with a scale and a legend.
 * @param {{ key: import("./dom.js").Child, series: Series }[]} lines
 * @param {[number, number]} span
 * @param {string[]} ends The labels at either end of the span.
 * @param {(value: number) => string} format
 */
export function chart(lines, span, ends, format = compact) {
  const all = lines.map(({ series }) => series);
  const range = roundRange(all.flatMap((series) => series.map(([, value]) => value).filter(Number.isFinite)));
  const labels = (/** @type {string[]} */ texts) => texts.map((text) => html("span", {}, text));
  const scale = html("div", "scale", labels(range.toReversed().map((limit) => format(limit))));
  const keys = lines.map(({ key }, index) => html("li", index > 0 ? "key bound" : "key", key));
  return [
    html("div", "chart", scale, plot(all, span, range), html("div", "times", labels(ends))),
    html("ul", "legend", keys),
  ];
}

/**
 * A value against its bound: over time for a view, side by side for a one-off result.
 * @param {string} title
 * @param {{ label: string, field: string, value: number }[]} figures The value first.
 * @param {import("./parts.js").Past} [past]
 * @param {(value: number) => string} [format]
 */
export function trend(title, figures, past, format) {
  if (!past) return comparison(title, figures, format);
  const lines = figures.map(({ label, field, value }) => {
    /** @type {Series} */
    const series = past.points.map((point) => [point.at, point.figures[field] ?? NaN]);
    series.push([past.now, value]);
    return { key: [`${label} `, html("b", {}, (format ?? number)(value))], series };
  });
  const from = past.points[0]?.at ?? past.now;
  const ends = [past.now - from >= 1 ? ago(past.now - from) : "", "now"];
  return section(`${title} over time`, chart(lines, [from, past.now], ends, format));
}
