// The list of each kind of result, as rows under a header.

import { moment } from "./words.js";

/** @import { Table } from "./download.js" */

/**
 * To the microsecond.
 * @param {number} time
 * @param {boolean} [asDate]
 */
function exactly(time, asDate) {
  const fraction = (time - Math.floor(time)).toFixed(6).replace(/^\d|\.?0+$/g, "");
  return asDate ? moment(Math.floor(time), true) + fraction : time;
}

/** @type {(summary: import("./summarize.js").Summary) => Table} */
export function summaryTable({ members, patterns, query }) {
  const rows = members.map(({ node, group, worth }) => {
    const index = patterns.findIndex(({ matches }) => matches.includes(node));
    const reason = query.include?.includes(node) ? "included" : "exception";
    return [node, group, worth, ...(index < 0 ? ["", reason] : [index + 1, patterns[index].rule])];
  });
  return [["node", "group", "worth", "pattern", "rule"], ...rows];
}

/** @type {(schedule: import("./schedule.js").Schedule) => Table} */
export function scheduleTable({ activations, costs }) {
  const rows = activations.map(([src, dst, round], index) => [round, src, dst, costs[index]]);
  return [["round", "src", "dst", "cost"], ...rows];
}

/** @type {(selection: import("./select.js").Selection) => Table} */
export function selectionTable({ labels, kept = [], known = {}, predictions = {}, confidence = {}, query }) {
  const listed = [...labels.map((node) => [node, "label"]), ...kept.map((node) => [node, "kept"])];
  if (!query.predict) return [["node", "role"], ...listed];
  const names = new Set([...labels, ...kept]);
  const others = Object.keys(predictions).filter((node) => !names.has(node));
  const [values, sureness] = [{ ...predictions, ...known }, confidence].map((all) => new Map(Object.entries(all)));
  const rows = [...listed, ...others.sort().map((node) => [node, "predicted"])];
  const header = ["node", "role", "value", "confidence"];
  return [header, ...rows.map(([node, role]) => [node, role, values.get(node), sureness.get(node)])];
}

/** @type {(timeline: import("./timeline.js").Timeline) => Table} */
export function timelineTable({ intervals = {}, dates }) {
  const all = Object.keys(intervals)
    .sort()
    .flatMap((node) => intervals[node].map(([start, end]) => ({ node, start, end, span: +(end - start).toFixed(6) })));
  all.sort((a, b) => b.span - a.span);
  const rows = all.map(({ node, start, end, span }) => [node, exactly(start, dates), exactly(end, dates), span]);
  return [["node", "start", "end", "span"], ...rows];
}

/** @type {(result: import("./path.js").Path) => Table} */
export function pathTable({ path, stops, times, dates }) {
  const rows = stops.map(({ group, distance }, index) => {
    const arrival = times ? [index > 0 ? exactly(times[index - 1], dates) : ""] : [];
    return [index + 1, path[index], group ?? "", distance, ...arrival];
  });
  return [["stop", "node", "group", "distance", ...(times ? ["time"] : [])], ...rows];
}
