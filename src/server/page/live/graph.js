// Looking things up in the engine's graph.

import { call } from "./api.js";

/** @import { Query } from "../draw/card.js" */
/** @import { Neighborhood } from "../draw/network/subgraph.js" */

/** @typedef {{ name: string, distinct: number, values: { value: string, nodes: number }[] }} Attribute */
/** @typedef {{ attributes: Attribute[], nodes: string[] }} Schema What `GET /v1/schema` answers. */

const MOST_FOUND = 50;

/** @param {Attribute} attribute */
export function isNumeric({ values }) {
  return values.every(({ value }) => Number.isFinite(Number(value)));
}

/**
 * Names that contain the text.
 * @param {string} text
 */
export async function search(text) {
  const parameters = { search: text, radius: "0", limit: String(MOST_FOUND) };
  /** @type {Neighborhood} */
  const { nodes } = await call("GET", "neighborhood", { parameters });
  return nodes.map(({ id }) => id);
}

/**
 * A node and its neighbours, by the edges that a query sees.
 * @param {string} name
 * @param {Query} [query]
 * @returns {Promise<Neighborhood>}
 */
export function around(name, query) {
  const filters = ["edge_label", "min_contacts"].flatMap((option) =>
    [query?.[option] ?? []].flat().map((value) => [option, String(value)]),
  );
  return call("GET", "neighborhood", { parameters: [["node", name], ...filters] });
}
