// An overlay is what an answer adds to a drawing of the graph. Each problem has one; this is what they share.

import { Palette, bandOf } from "../groups.js";
import { attribute } from "../network/subgraph.js";
import { clip, number } from "../words.js";

/** @import { GraphEdge, GraphNode, Subgraph } from "../network/subgraph.js" */

/** @typedef {"chosen" | "flagged" | "filled" | "hollow"} Style */
/** @typedef {{ label: string, style: Style }} Role */
/** @typedef {{ src: string, dst: string, isDashed: boolean, text?: string }} Link */
/**
 * @typedef {object} Overlay
 * @property {Palette} palette
 * @property {Role[]} roles The parts that a node can have in the answer.
 * @property {(node: GraphNode) => { role: Role, group?: string, shade?: number }} look
 * @property {(node: GraphNode) => (string | false | undefined)[]} explain Why it has that part, in sentences.
 * @property {(edge: GraphEdge) => boolean} [stresses] Whether an edge is drawn darker.
 * @property {Link[]} [links] Drawn whether or not the graph has them.
 * @property {{ label: string, isDashed: boolean }[]} [linkKeys]
 * @property {string[][]} [patterns] The nodes of each.
 * @property {string} [remark]
 * @property {string} [focus] What a part of the graph was taken around, if not an answer.
 */

const LISTED = 5;
/** An attribute with more values among the drawn nodes gets no colours. */
const MOST_PLAIN_GROUPS = 12;
/** The faintest node of a scale can still be seen. */
const LEAST_SHADE = 0.2;

/**
 * `a, b and 3 more`
 * @param {string[]} items
 */
export function listing(items) {
  const shown = items.slice(0, LISTED).map((item) => clip(item, 80));
  const last = items.length > LISTED ? `${number(items.length - LISTED)} more` : shown.pop();
  return shown.length > 0 ? `${shown.join(", ")} and ${last}` : (last ?? "");
}

/**
 * Shades values by where they lie between the least and the greatest.
 * @param {number[]} values
 */
export function shading(values) {
  const least = values.reduce((a, b) => Math.min(a, b), Infinity);
  const most = values.reduce((a, b) => Math.max(a, b), -Infinity);
  const shade = (/** @type {number} */ value) =>
    most > least ? LEAST_SHADE + ((1 - LEAST_SHADE) * (value - least)) / (most - least) : 1;
  return { least, most, shade };
}

/**
 * Finds a node's group among those of a result.
 * @param {string[]} groups
 * @param {{ group_by: string, group_separator?: string }} query
 */
export function grouping(groups, { group_by, group_separator }) {
  const known = new Set(groups);
  const groupOf = (/** @type {GraphNode} */ node) => {
    const text = attribute(node, group_by);
    const own = group_separator ? text?.split(group_separator).map((part) => part.trim()) : [text];
    return own?.find((group) => group !== undefined && known.has(group));
  };
  return { palette: new Palette(groups), groupOf };
}

/**
 * For a query without an answer: the graph by group, and the nodes that the query names.
 * @param {import("../card.js").Query} query
 * @param {Subgraph} graph
 * @returns {Overlay}
 */
export function overlayQuery(query, graph) {
  const group_by = String(query.group_by ?? "");
  const bands = [query.bands ?? []].flat().map(Number);
  const groupOf = (/** @type {GraphNode} */ node) => {
    const text = attribute(node, group_by);
    return bands.length > 0 && Number.isFinite(Number(text)) ? bandOf(Number(text), bands) : text;
  };
  const values = new Set([...graph.nodes.values()].flatMap((node) => groupOf(node) ?? []));
  const palette = new Palette(values.size > MOST_PLAIN_GROUPS ? [] : [...values]);
  const names = new Set([query.from, query.to, query.terminal, query.include, query.exclude].flat());
  /** @type {Role[]} */
  const roles = [
    { label: "Named in the query", style: "chosen" },
    { label: "Nodes", style: "filled" },
  ];
  const look = (/** @type {GraphNode} */ node) => ({ role: roles[names.has(node.id) ? 0 : 1], group: groupOf(node) });
  return { palette, roles, look, explain: () => [] };
}
