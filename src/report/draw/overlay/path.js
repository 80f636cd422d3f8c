// A path among its neighbours, beside the plain shortest path.

import { number } from "../words.js";
import { grouping, listing } from "./overlay.js";

/** @import { Overlay, Role } from "./overlay.js" */

/** @type {Role[]} */
const ROLES = [
  { label: "Stops", style: "chosen" },
  { label: "Next to the path", style: "filled" },
  { label: "Others", style: "hollow" },
];

/**
 * @param {import("../path.js").Path} result
 * @param {import("../network/subgraph.js").Subgraph} graph
 * @returns {Overlay}
 */
export function overlayPath({ path, stops, counts, shortest_path, query }, graph) {
  const { palette, groupOf } = grouping(Object.keys(counts), query);
  const positions = new Map(path.map((name, position) => [name, position]));
  const stopsBeside = (/** @type {string} */ name) => graph.neighbors(name).filter((other) => positions.has(other));
  /** @type {(names: string[], isDashed: boolean) => import("./overlay.js").Link[]} */
  const hops = (names, isDashed) => names.slice(1).map((dst, at) => ({ src: names[at], dst, isDashed }));
  const shortcuts = hops(shortest_path, true).filter(({ src, dst }) => path[(positions.get(src) ?? NaN) + 1] !== dst);
  return {
    palette,
    roles: ROLES,
    look: (node) => ({
      role: ROLES[positions.has(node.id) ? 0 : stopsBeside(node.id).length > 0 ? 1 : 2],
      group: groupOf(node),
    }),
    explain: ({ id }) => {
      const [position, beside] = [positions.get(id), listing(stopsBeside(id))];
      if (position !== undefined) {
        return [`Stop ${number(position + 1)} of ${number(path.length)}, at ${number(stops[position].distance)}.`];
      }
      return [
        beside ? `Not on the path, but next to ${beside}.` : "Not on the path.",
        shortest_path.includes(id) && "The shortest path, fair or not, goes through it.",
      ];
    },
    links: [...shortcuts, ...hops(path, false)],
    linkKeys: [
      { label: "Fair path", isDashed: false },
      { label: "Shortest path", isDashed: true },
    ],
  };
}
