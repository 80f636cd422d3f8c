// A timeline: the longest intervals on a time axis.

import { roundStep, trend } from "./chart.js";
import { html, place, svg } from "./dom.js";
import { figures, gap, more, named, section } from "./parts.js";
import { count, duration, looksLikeDate, moment, number } from "./words.js";

/** @typedef {{ node: string, start: number, end: number }} Activity */
/**
 * @typedef {object} Timeline
 * @property {"total" | "max"} objective
 * @property {number} total_span
 * @property {number} max_span
 * @property {number} lower_bound
 * @property {number} contacts
 * @property {number} active
 * @property {boolean} dates
 * @property {Activity[]} longest
 * @property {Record<string, [number, number][]>} [intervals]
 */

const SHOWN_LIVE = 12;
const SHOWN_ONCE = 30;
const OVERVIEW_LINES = 150;
const TICKS = 4;
const DAY = 86400;
const CLOCK_STEPS = [1, 5, 15, 30, 60, 300, 600, 900, 1800, 3600, 7200, 10800, 21600, 43200];

/** @type {(own: Activity[]) => number} */
const lastEnd = (own) => own[own.length - 1].end;
/** @type {(own: Activity[]) => number} */
const longestSpan = (own) => own.reduce((longest, { start, end }) => Math.max(longest, end - start), 0);
/** @type {(a: Activity[], b: Activity[]) => number} */
const byTime = (a, b) => a[0].start - b[0].start || lastEnd(a) - lastEnd(b);

/**
 * Each node's intervals, which follow one another in the list.
 * @param {Activity[]} activities
 */
function byNode(activities) {
  /** @type {Activity[][]} */
  const nodes = [];
  for (const activity of activities) {
    const own = nodes.at(-1);
    if (own?.[0].node === activity.node) own.push(activity);
    else nodes.push([activity]);
  }
  return nodes;
}

/**
 * @param {Timeline} timeline
 * @param {import("./parts.js").Past} [past]
 */
export function drawTimeline(timeline, past) {
  const { objective, total_span, max_span, lower_bound, contacts, active } = timeline;
  if (active === 0) return [html("p", "aside", "There are no contacts, so no node is active.")];
  const dates = timeline.dates || looksLikeDate(timeline.longest[0].start);
  const span = dates ? duration : number;
  const value = objective === "max" ? max_span : total_span;
  const quality = gap(value, lower_bound);
  const lines = [
    { label: objective === "max" ? "longest span" : "total span", field: `${objective}_span`, value },
    { label: "lower bound", field: "lower_bound", value: lower_bound },
  ];
  const all = Object.entries(timeline.intervals ?? {}).flatMap(([node, own]) =>
    own.map(([start, end]) => ({ node, start, end })),
  );
  const nodes = byNode(all.length > 0 ? all : timeline.longest);
  const longest = nodes.toSorted((a, b) => longestSpan(b) - longestSpan(a));
  const shown = longest.slice(0, past ? SHOWN_LIVE : SHOWN_ONCE).sort(byTime);
  const overview = all.length > 0 && nodes.length > shown.length ? nodes.sort(byTime) : [];
  const isSplit = nodes.some((own) => own.length > 1);
  return [
    figures(
      ["Total span", span(total_span), objective === "total" ? quality : undefined],
      ["Longest span", span(max_span), objective === "max" ? quality : undefined],
      ["Active nodes", number(active), `cover ${count(contacts, "contact")}`],
    ),
    section(
      "Intervals",
      intervals(shown, overview, dates),
      more(shown.length, active, isSplit ? "nodes with the longest intervals" : "longest intervals"),
    ),
    trend("Span", lines, past, dates ? duration : undefined),
  ];
}

/**
 * Round times between two, with their labels.
 * @param {number} from
 * @param {number} to
 * @param {boolean} dates
 */
function ticks(from, to, dates) {
  const rough = (to - from) / TICKS || 1;
  const step = dates
    ? (CLOCK_STEPS.find((step) => step >= rough) ?? Math.ceil(roundStep(rough / DAY)) * DAY)
    : roundStep(rough);
  const times = Array.from({ length: TICKS + 1 }, (_, index) => (Math.ceil(from / step) + index) * step);
  const label = (/** @type {number} */ time) => {
    if (!dates) return number(time);
    const [day, clock = ""] = moment(time, true).split(" ");
    return step >= DAY ? day : clock.slice(0, step < 60 ? 8 : 5);
  };
  const all = times
    .filter((time) => time <= to)
    .map((time) => ({ x: `${place(time, from, to)}%`, label: label(time) }));
  // Long labels would run into each other on a phone.
  return all.some(({ label }) => label.length > 6) ? all.filter((_, index) => index % 2 === 0) : all;
}

/**
 * A row for each listed node, then a hairline for each of all, on one axis.
 * @param {Activity[][]} listed
 * @param {Activity[][]} all In order of time; empty if they are all listed, or not known.
 * @param {boolean} dates
 */
function intervals(listed, all, dates) {
  const extent = all.length > 0 ? all : listed;
  const [from, to] = [extent[0][0].start, extent.reduce((latest, own) => Math.max(latest, lastEnd(own)), -Infinity)];
  const marks = ticks(from, to, dates);
  /** @type {(kind: string, title: string, nodes: Activity[][]) => Element} */
  const track = (kind, title, nodes) =>
    svg(
      "svg",
      { class: kind, role: "img" },
      svg("title", {}, title),
      marks.map(({ x }) => svg("line", { class: "rule", x1: x, x2: x, y2: "100%" })),
      nodes.flatMap((own, rank) =>
        own.map(({ start, end }) => {
          const [x1, x2] = [start, end].map((time) => `${place(time, from, to)}%`);
          const y = `${place(rank + 0.5, 0, nodes.length)}%`;
          return svg("line", { class: "interval", x1, x2, y1: y, y2: y });
        }),
      ),
    );
  const rows = listed.map((own) => {
    const { node } = own[0];
    const label = html("span", { class: "label", title: node }, named(node));
    const total = own.reduce((sum, { start, end }) => sum + (end - start), 0);
    const amount = html("span", "amount muted", (dates ? duration : number)(total));
    const title = own.map(({ start, end }) => `${moment(start, dates)} to ${moment(end, dates)}`).join("\n");
    return html("li", { "data-node": node }, label, track("track", title, [own]), amount);
  });
  const stride = Math.ceil(all.length / OVERVIEW_LINES);
  if (all.length > 0) {
    const overview = track(
      "track overview",
      "The nodes in order of their start",
      all.filter((_, rank) => rank % stride === 0),
    );
    const label = stride === 1 ? `all ${number(all.length)}` : `1 in ${number(stride)}`;
    rows.push(html("li", {}, html("span", "muted", label), overview, html("span")));
  }
  const axis = svg(
    "svg",
    "track axis",
    marks.map(({ x, label }) => svg("text", { x, y: 14 }, label)),
  );
  return [
    html("ul", "bars intervals", rows, html("li", { "aria-hidden": "true" }, html("span"), axis)),
    html("p", "aside", `From ${moment(from, dates)} to ${moment(to, dates)}${dates ? " UTC" : ""}.`),
  ];
}
