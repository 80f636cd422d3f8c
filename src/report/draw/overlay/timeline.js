// A timeline in its graph: who is active, and for how long.

import { Palette } from "../groups.js";
import { duration, looksLikeDate, moment, number } from "../words.js";
import { listing, shading } from "./overlay.js";

/** @import { Overlay, Role } from "./overlay.js" */

/** So many of the longest active get their names. */
const NAMED = 12;

/**
 * @param {import("../timeline.js").Timeline} timeline
 * @returns {Overlay}
 */
export function overlayTimeline({ longest, intervals, dates }) {
  const listed = Map.groupBy(longest, ({ node }) => node);
  /** @type {(name: string) => number[][]} */
  const intervalsOf = (name) =>
    listed.get(name)?.map(({ start, end }) => [start, end]) ??
    (intervals && Object.hasOwn(intervals, name) ? intervals[name] : []);
  const spanOf = (/** @type {string} */ name) => intervalsOf(name).reduce((sum, [start, end]) => sum + end - start, 0);
  const leaders = new Set([...listed.keys()].slice(0, NAMED));
  const asDates = dates || looksLikeDate(longest[0]?.start ?? 0);
  const span = asDates ? duration : number;
  const { most, shade } = shading([0, ...[...listed.keys(), ...Object.keys(intervals ?? {})].map(spanOf)]);
  /** @type {Role[]} */
  const roles = [
    { label: "Longest active", style: "chosen" },
    { label: "Active", style: "filled" },
    { label: intervals ? "Never active" : "Others", style: "hollow" },
  ];
  return {
    palette: new Palette([]),
    roles,
    look: ({ id }) =>
      intervalsOf(id).length > 0
        ? { role: roles[leaders.has(id) ? 0 : 1], shade: shade(spanOf(id)) }
        : { role: roles[2] },
    explain: ({ id, degree }) => {
      const own = intervalsOf(id).map(([start, end]) =>
        start === end ? `at ${moment(start, asDates)}` : `from ${moment(start, asDates)} to ${moment(end, asDates)}`,
      );
      if (own.length > 0) return [`Active ${listing(own)}: for ${span(spanOf(id))} in all.`];
      if (!intervals) return ["It is not among the longest active. The download has every interval."];
      return ["Never active.", degree > 0 && "Any contacts that it has are covered by their other ends."];
    },
    remark: most > 0 ? `The colour deepens with the time active, up to ${span(most)}.` : undefined,
  };
}
