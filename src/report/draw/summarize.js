// A summary: the groups against their bounds, the utility, the shortlist and its patterns.

import { chart, trend } from "./chart.js";
import { html } from "./dom.js";
import { Palette, groupBars } from "./groups.js";
import { chip, chips, columns, figures, more, novelty, section, share, turnover } from "./parts.js";
import { patternGraph } from "./pattern.js";
import { count, number, percent } from "./words.js";

/** @import { Pattern } from "./pattern.js" */

/** @typedef {{ patterns: number, exceptions: number, utility: number }} CurvePoint */
/**
 * @typedef {object} SummaryQuery
 * @property {string} group_by
 * @property {string} utility
 * @property {number[]} [bands]
 * @property {string} [audience]
 * @property {string[]} [include]
 * @property {string[]} [exclude]
 * @property {Record<string, string[]>} [among]
 */
/**
 * @typedef {object} Summary
 * @property {string[]} selected
 * @property {{ node: string, group: string, worth: number }[]} members
 * @property {number} utility
 * @property {number} upper_bound
 * @property {Record<string, { size: number, lower: number, upper: number, selected: number, reached: number }>} groups
 * @property {Pattern[]} patterns
 * @property {{ added: string[], removed: string[] }} exceptions
 * @property {number} neighborhood_edges
 * @property {number} correction_count
 * @property {number} compression_ratio
 * @property {{ text: string, selected: boolean, nearest: number | null, lacks: string[] }} [explanation]
 * @property {string} [among]
 * @property {CurvePoint[]} [curve]
 * @property {SummaryQuery} query
 */

const SHOWN_MEMBERS = 60;
const SHOWN_PATTERNS = 12;
const SHOWN_MATCHES = 12;

/**
 * @param {Summary} summary
 * @param {import("./parts.js").Past} [past]
 */
export function drawSummary(summary, past) {
  const { members, utility, upper_bound, groups, patterns, exceptions, among, curve } = summary;
  const included = new Set(summary.query.include);
  const [palette, isNew] = [new Palette(Object.keys(groups)), novelty(past)];
  const byName = new Map(members.map((member) => [member.node, member]));
  const node = (/** @type {string} */ name) => {
    const member = byName.get(name);
    if (!member) return chip(name, { kind: "excluded", title: "not selected" });
    const title = `${member.group}, worth ${number(member.worth)} on its own`;
    return chip(name, { mark: palette.mark(member.group), kind: isNew(name), title });
  };
  const bars = Object.entries(groups).map(([group, { size, lower, upper, selected }]) => ({
    group,
    value: selected,
    band: /** @type {[number, number]} */ ([lower, upper]),
    text: number(selected),
    detail: `of ${number(size)}; ${number(lower)} to ${number(upper)} allowed`,
  }));
  const reach = Object.entries(groups).map(([group, { size, reached }]) => ({
    group,
    value: size > 0 ? reached / size : 0,
    tick: 1,
    text: percent(size > 0 ? reached / size : 0),
    detail: `${number(reached)} of ${number(size)}`,
  }));
  const lines = [
    { label: "utility", field: "utility", value: utility },
    { label: "upper bound", field: "upper_bound", value: upper_bound },
  ];
  const shown = patterns.slice(0, SHOWN_PATTERNS).map((pattern, index) => drawPattern(pattern, index, node));
  const listed = (/** @type {string} */ title, /** @type {string[]} */ names) =>
    names.length > 0 && section(title, chips(names, SHOWN_MEMBERS, node));
  return [
    headline(summary),
    summary.explanation && html("p", "note", summary.explanation.text),
    section("Groups against their bounds", groupBars(palette, bars)),
    section("Reached, of each group", groupBars(palette, reach)),
    listed("Shortlist", [...byName.keys()]),
    shown.length > 0 &&
      section(
        "Patterns",
        among && html("p", "aside", `They hold among ${among}.`),
        html("ol", "patterns", shown),
        more(shown.length, patterns.length, "widest patterns"),
      ),
    curve && drawCurve(curve),
    columns(trend("Utility", lines, past), turnover(past)),
    listed(
      "Included by request",
      exceptions.added.filter((name) => included.has(name)),
    ),
    listed(
      "Selected, though no pattern matches",
      exceptions.added.filter((name) => !included.has(name)),
    ),
    listed("Excluded by request", summary.query.exclude ?? []),
    listed("Matched, but not selected", exceptions.removed),
  ];
}

/** @param {CurvePoint[]} curve */
function drawCurve(curve) {
  /** @type {import("./chart.js").Series} */
  const series = curve.map(({ patterns, utility }) => [patterns, utility]);
  const inexact = curve.filter(({ exceptions }) => exceptions > 0);
  const costs = inexact.slice(0, SHOWN_PATTERNS).map(({ patterns, exceptions }) => `${exceptions} with ${patterns}`);
  return section(
    "What each further pattern buys",
    chart([{ key: "utility", series }], [1, curve.length + 1], ["1 pattern", count(curve.length, "pattern")]),
    costs.length > 0 && html("p", "aside", `So few patterns need exceptions: ${costs.join(", ")}.`),
  );
}

/** @param {Summary} summary */
function headline({ members, utility, upper_bound, groups, patterns, exceptions, ...edges }) {
  return figures(
    ["Selected", number(members.length), `from ${count(Object.keys(groups).length, "group")}`],
    ["Utility", number(utility), share(utility, upper_bound)],
    ["Patterns", number(patterns.length), count(exceptions.added.length + exceptions.removed.length, "exception")],
    [
      "Compressed to",
      percent(edges.compression_ratio),
      `of ${count(edges.neighborhood_edges, "edge")}, with ${count(edges.correction_count, "correction")}`,
    ],
  );
}

/**
 * @param {Pattern} pattern
 * @param {number} index
 * @param {(name: string) => Element} node
 */
function drawPattern(pattern, index, node) {
  const { rule, text, cypher, matches } = pattern;
  const whole = html(
    "details",
    {},
    html("summary", {}, "In full"),
    text !== rule && html("p", {}, text),
    html("code", {}, cypher),
  );
  const words = html(
    "div",
    {},
    html("p", "rule", html("b", {}, `${index + 1}. `), rule),
    chips(matches, SHOWN_MATCHES, node),
    whole,
  );
  return html("li", { "data-pattern": index }, patternGraph(pattern), words);
}
