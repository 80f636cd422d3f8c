// First summaries for a graph, from the attributes that it has.

import { attribute } from "../draw/network/subgraph.js";
import { clip, count, number } from "../draw/words.js";
import { isNumeric } from "./graph.js";

/** @import { Attribute } from "./graph.js" */

/** @typedef {{ group_by: string, size: number, fairness: string, bands?: number[] }} Options */
/** @typedef {{ label: string, options: Options }} Proposal */

/** Names of attributes that fairness is usually about. */
const USUAL_GROUPS = /gender|sex|ethnic|race|group/i;
/** Up to so many groups can be told apart in a drawing. A number with more values is cut into bands. */
const FEW_GROUPS = 12;
/** The list has one in so many nodes, but no more than can be read out. */
const [NODES_PER_MEMBER, USUAL_SIZE] = [10, 20];
/** A group with less than this part of an even share, such as "unknown", should not get as many seats as the others. */
const TINY_GROUP = 0.3;

/** @type {(attribute: Attribute) => number} */
const holders = ({ values }) => values.reduce((sum, { nodes }) => sum + nodes, 0);
/** @type {(attribute: Attribute) => boolean} Not a constant, an identifier or free text. */
const isCategory = (own) => own.distinct > 1 && own.distinct === own.values.length && holders(own) > own.distinct;

/**
 * The likeliest to be meant as groups first.
 * @param {Attribute[]} attributes
 */
export function rankForGrouping(attributes) {
  const most = Math.max(...attributes.filter(isCategory).map(holders));
  /** @type {(own: Attribute) => number} */
  const rank = (own) => {
    if (!isCategory(own)) return own.distinct > 1 ? 4 : 5;
    return own.distinct > FEW_GROUPS ? 3 : 2 * holders(own) < most ? 2 : USUAL_GROUPS.test(own.name) ? 0 : 1;
  };
  return attributes.toSorted((a, b) => rank(a) - rank(b) || a.distinct - b.distinct);
}

/**
 * @param {Attribute[]} attributes
 * @param {import("../draw/network/subgraph.js").Neighborhood} sample
 * @returns {Proposal[]} The likeliest first.
 */
export function proposals(attributes, { nodes, node_count }) {
  const size = Math.min(USUAL_SIZE, Math.ceil(node_count / NODES_PER_MEMBER));
  // A query reads a comma as the start of another attribute.
  const ranked = rankForGrouping(attributes).filter(({ name }) => !name.includes(","));
  const categories = ranked.filter(isCategory).map((own) => {
    const { name, distinct, values } = own;
    const isUneven = values.some((value) => value.nodes < (TINY_GROUP * holders(own)) / distinct);
    const listed = distinct <= 3 ? values.map(({ value }) => clip(value, 12)).join(", ") : count(distinct, "group");
    const fairness = isUneven ? "proportional" : "equal";
    const seats = Math.ceil(size / distinct) * distinct;
    return {
      label: `${name} (${listed})`,
      options: { group_by: name, size: isUneven ? Math.max(size, distinct) : seats, fairness },
    };
  });
  const halves = ranked
    .filter((own) => own.distinct > FEW_GROUPS && isNumeric(own) && own.values[0].nodes > 1)
    .flatMap(({ name }) => {
      const values = nodes.map((node) => Number(attribute(node, name))).filter(Number.isFinite);
      const middle = values.sort((a, b) => a - b)[values.length >> 1];
      const options = { group_by: name, size: Math.max(2, size), fairness: "equal", bands: [middle] };
      return middle > values[0] ? { label: `${name} (under ${number(middle)}, or not)`, options } : [];
    });
  return [...categories, ...halves];
}
