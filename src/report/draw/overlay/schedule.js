// A schedule in its graph: the links that are activated, each with its rounds.

import { grouping, listing } from "./overlay.js";

/** @import { Overlay, Role } from "./overlay.js" */

/** @type {Role[]} */
const ROLES = [
  { label: "Terminals", style: "chosen" },
  { label: "Take part", style: "filled" },
  { label: "Stay asleep", style: "hollow" },
];
/** On a larger plan the numbers of the rounds would hide the links. */
const MOST_NUMBERED_LINKS = 80;

/**
 * @param {import("../schedule.js").Schedule} schedule
 * @returns {Overlay}
 */
export function overlaySchedule({ activations, groups, query }) {
  const { palette, groupOf } = grouping(Object.keys(groups), query);
  const [sent, received] = [Map.groupBy(activations, ([src]) => src), Map.groupBy(activations, ([, dst]) => dst)];
  const byLink = [...Map.groupBy(activations, ([src, dst]) => JSON.stringify([src, dst])).values()];
  const isNumbered = byLink.length <= MOST_NUMBERED_LINKS;
  const takesPart = (/** @type {string} */ name) => sent.has(name) || received.has(name);
  return {
    palette,
    roles: ROLES,
    look: (node) => ({
      role: ROLES[query.terminal.includes(node.id) ? 0 : takesPart(node.id) ? 1 : 2],
      group: groupOf(node),
    }),
    explain: ({ id }) => {
      const from = listing((received.get(id) ?? []).map(([src, , round]) => `${src} in round ${round}`));
      const to = listing((sent.get(id) ?? []).map(([, dst, round]) => `${dst} in round ${round}`));
      return [
        query.terminal.includes(id) && "It is a terminal.",
        from && `It receives from ${from}.`,
        to && `It sends to ${to}.`,
        !takesPart(id) && "None of its links is activated.",
      ];
    },
    links: byLink.map((own) => {
      const text = isNumbered ? own.map(([, , round]) => round).join(", ") : undefined;
      return { src: own[0][0], dst: own[0][1], isDashed: false, text };
    }),
    linkKeys: [{ label: isNumbered ? "Activated, in this round" : "Activated", isDashed: false }],
  };
}
