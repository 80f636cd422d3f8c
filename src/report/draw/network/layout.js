// Where each node lies. Nodes keep their places as the graph changes, so that what moves is news.

import { forceCollide, forceLink, forceManyBody, forceSimulation, forceX, forceY } from "../../vendor/d3-force.js";
import { embed, largestComponent } from "./embedding.js";

/** @import { Subgraph } from "./subgraph.js" */

/** @typedef {{ x: number, y: number, fx?: number, fy?: number }} Spot */
/** @typedef {{ left: number, right: number, top: number, bottom: number }} Bounds */

const [EDGE_LENGTH, NODE_ROOM] = [30, 9];
/** Steps of the simulation, to lay out everything and to fit in newcomers: tidiness against waiting. */
const [FULL_STEPS, PARTIAL_STEPS] = [110, 25];
/** Once this share of the edges is new since all nodes last moved, they may all move a little. */
const WORN = 0.5;
/** With this share of the nodes or edges new, the old places say nothing, and the layout starts over. */
const UNRECOGNISABLE = 0.8;
/** The heat with which all nodes start to move: from a first embedding, and from places that should be kept. */
const [HOT, WARM] = [0.6, 0.08];
/** The pull to the middle keeps loose nodes in view. On the main component more of it would crumple a mesh. */
const [MAIN_GRAVITY, LOOSE_GRAVITY] = [0.01, 0.07];
/** Keeping nodes from overlapping costs as much as all other forces, and more nodes than this are mere dots. */
const MOST_KEPT_APART = 600;
/** Places are remembered for nodes that may come back, up to so many. */
const REMEMBERED = 10_000;
const GOLDEN_ANGLE = Math.PI * (3 - Math.sqrt(5));

/** @type {(edge: { src: string, dst: string }) => string} */
const keyOf = ({ src, dst }) => (src < dst ? `${src}\n${dst}` : `${dst}\n${src}`);

/** @type {(center: Spot, distance: number, rank: number) => Spot} */
const near = ({ x, y }, distance, rank) => ({
  x: x + distance * Math.cos(rank * GOLDEN_ANGLE),
  y: y + distance * Math.sin(rank * GOLDEN_ANGLE),
});

export class Layout {
  /** @type {Map<string, Spot>} */
  spots = new Map();
  /**
   * Holds all nodes. It shrinks only when all of them move.
   * @type {Bounds}
   */
  bounds = { left: 0, right: 0, top: 0, bottom: 0 };
  /** @type {import("d3-force").Simulation<Spot, undefined> | undefined} */
  #simulation;
  #movesAll = false;
  /**
   * The edges as of when all nodes last moved.
   * @type {Set<string>}
   */
  #arrangedEdges = new Set();
  /**
   * The nodes that were placed with an edge.
   * @type {Set<string>}
   */
  #linked = new Set();

  get isMoving() {
    return this.#simulation !== undefined;
  }

  /** @param {Subgraph} graph */
  follow(graph) {
    const names = [...graph.nodes.keys()];
    const isLinked = (/** @type {string} */ name) => Boolean(graph.adjacency.get(name)?.size);
    const newcomers = names.filter((name) => !this.spots.has(name) || (isLinked(name) && !this.#linked.has(name)));
    const wear = graph.edges.filter((edge) => !this.#arrangedEdges.has(keyOf(edge))).length / (graph.edges.length || 1);
    if (Math.max(wear, newcomers.length / names.length) > UNRECOGNISABLE) return this.arrange(graph);

    if (this.spots.size > REMEMBERED) this.spots = new Map([...this.spots].filter(([name]) => graph.nodes.has(name)));
    this.#place(graph, newcomers);
    const heat = Math.max(this.#movesAll ? (this.#simulation?.alpha() ?? 0) : 0, wear > WORN ? WARM : 0);
    if (heat > 0) this.#moveAll(graph, largestComponent(graph), heat);
    else if (newcomers.length > 0) this.#moveOnly(graph, new Set(newcomers));
  }

  /**
   * Starts over.
   * @param {Subgraph} graph
   */
  arrange(graph) {
    const main = largestComponent(graph);
    const positions = embed(graph, main);
    const spread = Math.sqrt(positions.reduce((sum, { x, y }) => sum + x * x + y * y, 0) / main.length) || 1;
    const scale = (EDGE_LENGTH * Math.sqrt(main.length)) / 2 / spread;
    // The embedding puts the leaves of a node on one spot.
    const spots = positions.map(({ x, y }, rank) => near({ x: x * scale, y: y * scale }, NODE_ROOM, rank));
    this.spots = new Map(main.map((name, rank) => [name, spots[rank]]));
    this.#linked = new Set(main.length > 1 ? main : []);
    this.#measure(spots, true);
    this.#place(graph, [...graph.nodes.keys()].filter((name) => !this.spots.has(name)).sort());
    this.#moveAll(graph, main, HOT);
  }

  /**
   * Moves the nodes on, for about this long.
   * @param {number} milliseconds
   */
  advance(milliseconds) {
    const [simulation, until] = [this.#simulation, performance.now() + milliseconds];
    if (!simulation) return;
    const isHot = () => simulation.alpha() > simulation.alphaMin();
    do simulation.tick();
    while (isHot() && performance.now() < until);
    this.#measure(simulation.nodes(), this.#movesAll);
    if (!isHot()) this.#simulation = undefined;
  }

  /**
   * Puts each node among its neighbours, or without any at the rim.
   * @param {Subgraph} graph
   * @param {string[]} names
   */
  #place(graph, names) {
    const { left, right, top, bottom } = this.bounds;
    const middle = { x: (left + right) / 2, y: (top + bottom) / 2 };
    const rim = Math.min(right - left, bottom - top) / 2 + EDGE_LENGTH;
    for (const name of names) {
      const neighbors = graph.neighbors(name);
      const around = neighbors.flatMap((other) => this.spots.get(other) ?? []);
      const mean = (/** @type {"x" | "y"} */ axis) => around.reduce((sum, spot) => sum + spot[axis], 0) / around.length;
      const [center, distance] = around.length > 0 ? [{ x: mean("x"), y: mean("y") }, EDGE_LENGTH] : [middle, rim];
      this.spots.set(name, near(center, distance, this.spots.size));
      if (neighbors.length > 0) this.#linked.add(name);
    }
  }

  /**
   * @param {Subgraph} graph
   * @param {string[]} main The largest component.
   * @param {number} heat
   */
  #moveAll(graph, main, heat) {
    this.#arrangedEdges = new Set(graph.edges.map(keyOf));
    const held = new Set(main.map((name) => this.spots.get(name)));
    const gravity = (/** @type {Spot} */ spot) => (held.has(spot) ? MAIN_GRAVITY : LOOSE_GRAVITY);
    const simulation = this.#simulate(graph, () => true, heat, FULL_STEPS);
    simulation.force("charge", forceManyBody().theta(1.2));
    if (graph.nodes.size <= MOST_KEPT_APART) simulation.force("room", forceCollide(NODE_ROOM));
    simulation.force("x", /** @type {typeof forceX<Spot>} */ (forceX)().strength(gravity));
    simulation.force("y", /** @type {typeof forceY<Spot>} */ (forceY)().strength(gravity));
    this.#movesAll = true;
  }

  /**
   * @param {Subgraph} graph
   * @param {Set<string>} names
   */
  #moveOnly(graph, names) {
    this.#simulate(graph, (name) => names.has(name), HOT, PARTIAL_STEPS).force("room", forceCollide(NODE_ROOM));
    this.#movesAll = false;
  }

  /**
   * @param {Subgraph} graph
   * @param {(name: string) => boolean} isFree
   * @param {number} heat
   * @param {number} steps
   */
  #simulate(graph, isFree, heat, steps) {
    const spotOf = (/** @type {string} */ name) => /** @type {Spot} */ (this.spots.get(name));
    // In order of name, so that all panels lay out one graph alike.
    const names = [...graph.nodes.keys()].sort();
    const links = names.flatMap((name) => {
      const spot = spotOf(name);
      [spot.fx, spot.fy] = isFree(name) ? [] : [spot.x, spot.y];
      const later = graph.neighbors(name).filter((other) => name < other && (isFree(name) || isFree(other)));
      return later.sort().map((other) => ({ source: spot, target: spotOf(other) }));
    });
    const simulation = forceSimulation(names.map(spotOf)).stop().alpha(heat).alphaMin(0.01);
    simulation.alphaDecay(1 - (simulation.alphaMin() / HOT) ** (1 / steps));
    return (this.#simulation = simulation.force("links", forceLink(links).distance(EDGE_LENGTH)));
  }

  /**
   * @param {Spot[]} spots
   * @param {boolean} afresh
   */
  #measure(spots, afresh) {
    let { left, right, top, bottom } = afresh ? { left: 0, right: 0, top: 0, bottom: 0 } : this.bounds;
    for (const { x, y } of spots) {
      [left, right, top, bottom] = [Math.min(left, x), Math.max(right, x), Math.min(top, y), Math.max(bottom, y)];
    }
    this.bounds = { left, right, top, bottom };
  }
}
