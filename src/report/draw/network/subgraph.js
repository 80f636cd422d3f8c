// The nodes and edges that are drawn, indexed by name.

/** @typedef {{ id: string, label?: string, attrs: Record<string, string>, degree: number }} GraphNode */
/** @typedef {{ src: string, dst: string, label?: string, weight: number }} GraphEdge */
/**
 * What `GET /v1/neighborhood` answers.
 * @typedef {object} Neighborhood
 * @property {boolean} directed
 * @property {number} node_count
 * @property {GraphNode[]} nodes
 * @property {GraphEdge[]} edges
 * @property {boolean} truncated
 */

/** A node that was looked up brings so many neighbours along: context, against crowding out the answer. */
const BROUGHT_ALONG = 20;

export class Subgraph {
  /** @param {Neighborhood} neighborhood */
  constructor({ directed, node_count, nodes, edges, truncated }) {
    this.directed = directed;
    this.total = node_count;
    this.edges = edges;
    this.nodes = new Map(nodes.map((node) => [node.id, node]));
    this.hasAllNodes = nodes.length >= node_count;
    this.isWhole = this.hasAllNodes && !truncated;
    const sets = () => new Map(nodes.map(({ id }) => [id, /** @type {Set<string>} */ (new Set())]));
    /** @type {Map<string, Set<string>>} */
    this.adjacency = sets();
    /** @type {Map<string, Set<string>>} */
    this.incoming = directed ? sets() : this.adjacency;
    for (const { src, dst } of edges) {
      this.adjacency.get(src)?.add(dst);
      this.adjacency.get(dst)?.add(src);
      this.incoming.get(dst)?.add(src);
    }
  }

  /**
   * In either direction.
   * @param {string} name
   */
  neighbors(name) {
    return [...(this.adjacency.get(name) ?? [])];
  }

  /**
   * The nodes with an edge to this one: its neighbours, unless the graph is directed.
   * @param {string} name
   */
  sources(name) {
    return [...(this.incoming.get(name) ?? [])];
  }
}

/**
 * A node's attribute, found in any case as options find it.
 * @param {GraphNode} node
 * @param {string} name
 */
export function attribute({ attrs }, name) {
  if (Object.hasOwn(attrs, name)) return attrs[name];
  return Object.entries(attrs).find(([key]) => key.trim().toLowerCase() === name.trim().toLowerCase())?.[1];
}

/**
 * Adds a node that is not drawn, with its edges to the drawn ones and a few other neighbours.
 * @param {Neighborhood} drawn
 * @param {Neighborhood} around The node comes first.
 * @returns {Neighborhood}
 */
export function extended(drawn, around) {
  const had = new Set(drawn.nodes.map(({ id }) => id));
  if (around.nodes.length === 0 || had.has(around.nodes[0].id)) return drawn;
  const nodes = around.nodes.filter(({ id }) => !had.has(id)).slice(0, 1 + BROUGHT_ALONG);
  const all = new Set([...had, ...nodes.map(({ id }) => id)]);
  const edges = around.edges.filter(({ src, dst }) => all.has(src) && all.has(dst) && !(had.has(src) && had.has(dst)));
  return { ...drawn, nodes: [...drawn.nodes, ...nodes], edges: [...drawn.edges, ...edges] };
}
