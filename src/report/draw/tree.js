// A schedule's activations as a forest, with a column for each round.
//
// A branch is one activation, drawn at its sender, and hangs from the next activation that passes its
// data on. A node that sends twice appears twice, so a plan that gathers and then scatters is a forest
// too. A plan that spreads from the terminals is one that collects, run backwards.

import { place, svg } from "./dom.js";
import { clip } from "./words.js";

/** @typedef {[src: string, dst: string, round: number]} Activation */
/**
 * @typedef {object} Branch
 * @property {string} node
 * @property {number} step Its round, negated where data spreads; Infinity at a root.
 * @property {Branch} [parent]
 * @property {number} size
 * @property {Branch[]} shown Its children in the drawing.
 * @property {number} depth
 * @property {number} y
 */

const [MOST_ROWS, MOST_DEPTH, MOST_BRANCHES] = [30, 24, 240];
const [HEADER, ROW] = [28, 21];
const MOST_LABELLED_COLUMNS = 14;

/** @type {(node: string, step: number) => Branch} */
const branch = (node, step) => ({ node, step, size: 1, shown: [], depth: -1, y: 0 });

/**
 * @param {Activation[]} activations
 * @param {boolean} spreads
 */
function grow(activations, spreads) {
  const hops = activations.map(([src, dst, round]) => ({
    own: spreads ? branch(dst, -round) : branch(src, round),
    next: spreads ? src : dst,
  }));
  hops.sort((a, b) => a.own.step - b.own.step);
  const sendings = Map.groupBy(hops, ({ own }) => own.node);
  /** @type {Map<string, Branch>} */
  const roots = new Map();
  for (const { own, next } of hops) {
    own.parent = sendings.get(next)?.find((later) => later.own.step > own.step)?.own ?? roots.get(next);
    if (!own.parent) roots.set(next, (own.parent = branch(next, Infinity)));
    own.parent.size += own.size;
  }
  return [...roots.values(), ...hops.map(({ own }) => own)];
}

/**
 * The branches that carry most, as many as fit. A parent is larger than its children, so it comes first.
 * @param {Branch[]} branches
 */
function prune(branches) {
  /** @type {Branch[]} */
  const kept = [];
  let rows = 0;
  for (const each of branches.sort((a, b) => b.size - a.size)) {
    const { parent } = each;
    const needsRow = !parent || parent.shown.length > 0;
    if (parent && (parent.depth < 0 || parent.depth >= MOST_DEPTH)) continue;
    if (needsRow && rows === MOST_ROWS) continue;
    rows += Number(needsRow);
    each.depth = parent ? parent.depth + 1 : 0;
    parent?.shown.push(each);
    if (kept.push(each) === MOST_BRANCHES) break;
  }
  return kept;
}

/**
 * Gives each leaf a row, centres the others on their children, and returns the height.
 * @param {Branch[]} siblings
 * @param {number} top
 * @returns {number}
 */
function arrange(siblings, top) {
  return siblings.reduce((y, each) => {
    const below = each.shown.length > 0 ? arrange(each.shown, y) : y + ROW;
    each.y = each.shown.length > 0 ? (each.shown[0].y + each.shown[each.shown.length - 1].y) / 2 : y + ROW / 2;
    return below;
  }, top);
}

/**
 * @param {Activation[]} activations
 * @param {{ spreads: boolean, terminals: string[] }} query
 * @param {(node: string) => { shape: Element, title: string }} look
 */
export function activationTree(activations, { spreads, terminals }, look) {
  const kept = prune(grow(activations, spreads));
  const height = arrange(
    kept.filter(({ parent }) => !parent),
    HEADER,
  );
  const steps = [...new Set(kept.map(({ step }) => step))].sort((a, b) => a - b);
  const x = (/** @type {number} */ column) => place(spreads ? steps.length - 1 - column : column, 0, steps.length - 1);
  const stride = Math.ceil(steps.length / MOST_LABELLED_COLUMNS);

  const guides = steps.slice(0, -1).map((step, column) => {
    const at = `${x(column)}%`;
    const label = column % stride === 0 && svg("text", { class: "round", x: at, y: 11 }, String(Math.abs(step)));
    return svg("g", {}, svg("line", { class: "rule", x1: at, x2: at, y1: HEADER - 9, y2: height }), label);
  });
  const links = kept.map(({ step, y, parent }) => {
    if (!parent) return null;
    const column = steps.indexOf(parent.step);
    const [bend, end] = [x(column - 1), x(column)];
    const middle = (bend + end) / 2;
    const d = `M${x(steps.indexOf(step))} ${y}H${bend}C${middle} ${y} ${middle} ${parent.y} ${end} ${parent.y}`;
    return svg("path", { class: "link", d });
  });
  const nodes = kept.map(({ node, step, y, parent, shown }) => {
    const { shape, title } = look(node);
    const isInner = parent && shown.length > 0;
    const side = !parent === spreads ? "before" : "after";
    const offset = isInner ? { class: "above", x: 6, y: -5 } : { class: side, x: side === "before" ? -11 : 11, y: 4 };
    return svg(
      "svg",
      { class: parent ? "node" : "node root", x: `${x(steps.indexOf(step))}%`, y, "data-node": node },
      svg("title", {}, parent ? `${title}; ${spreads ? "receives" : "sends"} in round ${Math.abs(step)}` : title),
      terminals.includes(node) && svg("circle", { class: "terminal", r: 8.5 }),
      shape,
      (!isInner || stride === 1) && svg("text", offset, clip(node, 8)),
    );
  });
  const stretched = svg("svg", { viewBox: `0 0 100 ${height}`, preserveAspectRatio: "none" }, links);
  const corner = svg("text", { class: "before", x: -11, y: 11 }, "round");
  const frame = { class: "tree", height, role: "img", "aria-label": "The activations, by round" };
  return {
    drawing: svg("svg", frame, corner, guides, stretched, nodes),
    shown: kept.filter(({ parent }) => parent).length,
  };
}
