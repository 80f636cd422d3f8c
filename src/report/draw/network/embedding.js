// First positions for a layout, by pivot MDS (Brandes and Pich). Forces alone leave grids and roads folded.

/** @import { Subgraph } from "./subgraph.js" */

/** More pivots and rounds give a truer embedding, which the forces would undo anyway. */
const [PIVOTS, POWER_ROUNDS] = [24, 60];

/** @type {(a: number[], b: number[]) => number} */
const dot = (a, b) => a.reduce((sum, value, index) => sum + value * b[index], 0);
/** @type {(values: number[]) => number} */
const mean = (values) => values.reduce((sum, value) => sum + value, 0) / values.length;

/**
 * The hops to each node that can be reached.
 * @param {Subgraph} graph
 * @param {string} start
 */
function distances(graph, start) {
  const hops = new Map([[start, 0]]);
  for (const [name, own] of hops) {
    for (const next of graph.adjacency.get(name) ?? []) if (!hops.has(next)) hops.set(next, own + 1);
  }
  return hops;
}

/**
 * The names in the largest connected component, sorted.
 * @param {Subgraph} graph
 */
export function largestComponent(graph) {
  const unseen = new Set([...graph.nodes.keys()].sort());
  /** @type {string[]} */
  let largest = [];
  for (const start of unseen) {
    const component = [...distances(graph, start).keys()];
    component.forEach((name) => unseen.delete(name));
    if (component.length > largest.length) largest = component;
  }
  return largest.sort();
}

/**
 * The eigenvectors of a symmetric matrix for its two greatest eigenvalues.
 * @param {number[][]} matrix
 */
function mainAxes(matrix) {
  /** @type {number[][]} */
  const axes = [];
  for (const frequency of [1, 2]) {
    let axis = matrix.map((_, index) => Math.sin(frequency * (index + 1)));
    for (let round = 0; round < POWER_ROUNDS; round += 1) {
      axis = matrix.map((row) => dot(row, axis));
      const overlap = axes[0] ? dot(axis, axes[0]) : 0;
      axis = axis.map((value, index) => value - overlap * (axes[0]?.[index] ?? 0));
      const length = Math.hypot(...axis) || 1;
      axis = axis.map((value) => value / length);
    }
    axes.push(axis);
  }
  return axes;
}

/**
 * A position for each node of a connected component, around the origin and widest along x.
 * @param {Subgraph} graph
 * @param {string[]} names
 */
export function embed(graph, names) {
  let nearest = names.map(() => Infinity);
  // Each pivot is the node furthest from the earlier ones.
  const squares = Array.from({ length: Math.min(PIVOTS, names.length) }, () => {
    const hops = distances(graph, names[nearest.indexOf(Math.max(...nearest))]);
    nearest = names.map((name, index) => Math.min(nearest[index], hops.get(name) ?? 0));
    const own = names.map((name) => (hops.get(name) ?? 0) ** 2);
    const middle = mean(own);
    return own.map((square) => square - middle);
  });
  const middles = names.map((_, index) => mean(squares.map((own) => own[index])));
  const centered = squares.map((own) => own.map((square, index) => middles[index] - square));
  const axes = mainAxes(centered.map((one) => centered.map((other) => dot(one, other))));
  return names.map((_, index) => {
    const own = centered.map((column) => column[index]);
    return { x: dot(own, axes[0]), y: dot(own, axes[1]) };
  });
}
