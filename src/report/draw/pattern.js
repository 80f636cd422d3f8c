// A pattern as a small graph: the focus on the left, and a column for each hop from it.

import { html, svg } from "./dom.js";
import { clip, count, number } from "./words.js";

/**
 * @typedef {object} PatternNode
 * @property {string} [label]
 * @property {Record<string, string>} [where]
 * @property {Record<string, [number | null, number | null]>} [between]
 * @property {[number | null, number | null]} [degree]
 * @property {boolean} [parent_is_hub]
 * @property {number} [count]
 */
/**
 * @typedef {object} Pattern
 * @property {PatternNode[]} nodes
 * @property {{ src: number, dst: number, label?: string }[]} edges
 * @property {string[]} matches
 * @property {string} rule
 * @property {string} text
 * @property {string} cypher
 */
/** @typedef {{ x: number, y: number }} Spot */

const SHOWN_PER_HOP = 5;
const [MARGIN, LABEL_WIDTH, RADIUS] = [14, 116, 9];
/** The steps between columns and between rows. Words on edges and below inner nodes need the wider ones. */
const [TIGHT, ROOMY] = [
  [56, 25],
  [92, 38],
];

/** @param {PatternNode} node */
function conditions({ label, where = {}, between = {}, degree, parent_is_hub }) {
  const limits = Object.entries(between);
  if (degree) limits.push(["degree", degree]);
  const ranges = limits.map(([attribute, [low, high]]) => {
    if (low === null) return high === null ? attribute : `${attribute} ≤ ${high}`;
    if (low === high) return `${attribute} ${low}`;
    return high === null ? `${attribute} ≥ ${low}` : `${attribute} ${low}–${high}`;
  });
  const values = Object.entries(where).map(([attribute, value]) => `${attribute} ${value}`);
  return [label ?? [], values, ranges, parent_is_hub ? "● is its hub" : []].flat().join(", ");
}

/**
 * The nodes to draw at each distance from the focus.
 * @param {Pattern} pattern
 */
function hops({ edges }) {
  const [layers, seen] = [[[0]], new Set([0])];
  for (const layer of layers) {
    const around = layer.flatMap((node) =>
      edges.flatMap(({ src, dst }) => (src === node ? dst : dst === node ? src : [])),
    );
    const next = [...new Set(around)].filter((node) => !seen.has(node)).slice(0, SHOWN_PER_HOP);
    next.forEach((node) => seen.add(node));
    if (next.length > 0) layers.push(next);
  }
  return layers;
}

/**
 * An edge, bowed if it stays within a column.
 * @param {Spot} from
 * @param {Spot} to
 * @param {string} label
 * @param {boolean} directed
 */
function link(from, to, label, directed) {
  const bow = from.x === to.x ? -RADIUS * 2 : 0;
  const [x, y] = [(from.x + to.x) / 2 + bow, (from.y + to.y) / 2];
  const angle = (Math.atan2(to.y - from.y, to.x - from.x) * 180) / Math.PI;
  return svg(
    "g",
    {},
    svg("path", { class: "link", d: `M${from.x} ${from.y}Q${x + bow} ${y} ${to.x} ${to.y}` }),
    directed &&
      svg("path", { class: "arrow", d: "M4 0-4 3.5v-7z", transform: `translate(${x} ${y}) rotate(${angle})` }),
    label && svg("text", { class: "edge", x, y: y - 5 }, clip(label, 8), svg("title", {}, label)),
  );
}

/**
 * @param {PatternNode} node
 * @param {Spot} spot
 * @param {"focus" | "inner" | "outer"} role
 */
function vertex(node, { x, y }, role) {
  const [text, copies] = [conditions(node), node.count ?? 1];
  return svg(
    "g",
    { class: role, transform: `translate(${x} ${y})` },
    svg("title", {}, `${role === "focus" ? "the selected node" : `${number(copies)} ×`}: ${text || "any node"}`),
    copies > 1 && svg("circle", { cx: 3, cy: -2, r: RADIUS }),
    svg("circle", { r: RADIUS }),
    copies > 1 && svg("text", "copies", String(copies)),
    role === "inner" && svg("text", { class: "below", y: RADIUS + 7 }, clip(text, 14)),
    role === "outer" && svg("text", { class: "beside", x: RADIUS + 7 }, clip(text || "any", 20)),
  );
}

/** @param {Pattern} pattern */
export function patternGraph(pattern) {
  const layers = hops(pattern);
  const [column, row] = layers.length > 2 || pattern.edges.some(({ label }) => label) ? ROOMY : TIGHT;
  const height = Math.max(...layers.map((layer) => layer.length)) * row + 6;
  /** @type {Map<number, Spot>} */
  const spots = new Map();
  const vertices = layers.flatMap((layer, hop) =>
    layer.map((node, rank) => {
      const spot = { x: MARGIN + hop * column, y: height / 2 + (rank - (layer.length - 1) / 2) * row };
      spots.set(node, spot);
      return vertex(pattern.nodes[node], spot, hop === 0 ? "focus" : hop + 1 < layers.length ? "inner" : "outer");
    }),
  );
  // Only the Cypher text says whether edges have a direction. Its quoted parts are users' text.
  const directed = /->|<-/.test(pattern.cypher.replace(/(["'])(?:\\.|(?!\1).)*\1|`[^`]*`/gs, ""));
  const links = pattern.edges.map(({ src, dst, label = "" }) => {
    const [from, to] = [spots.get(src), spots.get(dst)];
    return from && to && link(from, to, label, directed);
  });
  const width = 2 * MARGIN + Math.max(1, layers.length - 1) * column + LABEL_WIDTH;
  const frame = { class: "pattern", width, viewBox: `0 0 ${width} ${height}`, role: "img", "aria-label": pattern.text };
  const hidden = pattern.nodes.length - spots.size;
  const focus = conditions(pattern.nodes[0]);
  const caption = [
    focus && `● ${clip(focus, 60)}`,
    pattern.nodes.some((node) => node.parent_is_hub) && "a node's hub is its best-connected neighbour",
    hidden > 0 && `${count(hidden, "node")} not drawn`,
  ].filter(Boolean);
  return html("figure", {}, svg("svg", frame, links, vertices), html("figcaption", {}, caption.join("; ")));
}
