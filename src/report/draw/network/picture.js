// The picture of a network: two canvases, so that pointing at something repaints only the upper one.

import { html } from "../dom.js";
import { Camera } from "./camera.js";
import { Layout } from "./layout.js";
import { Pen } from "./pen.js";

/** @import { Overlay, Style } from "../overlay/overlay.js" */
/** @import { Glyph, Pixel } from "./pen.js" */
/** @import { Subgraph } from "./subgraph.js" */

/** The layout's share of a frame, which leaves time to paint and to take input. */
const LAYOUT_MS = 8;
/** While the picture moves, only so many of the plain edges are painted. All come once it has rested for a moment. */
const [DRAFT_EDGES, REST_MS] = [1200, 150];
/** With no more nodes in the picture than this, all get their names, and not only the answer's. */
const FEW_NODES = 60;
/** How far from a node, in pixels, a pointer still means it. */
const POINTER_REACH = 14;
/** @type {Style[]} */
const PAINT_ORDER = ["hollow", "filled", "flagged", "chosen"];

/** @type {(value: number, least: number, most: number) => number} */
const clamp = (value, least, most) => Math.max(least, Math.min(most, value));

export class Picture {
  camera = new Camera();
  #layout = new Layout();
  #base = html("canvas", "base");
  #top = html("canvas", "emphasis");
  element = html("div", "picture", this.#base, this.#top);
  /** @type {{ graph: Subgraph, overlay: Overlay } | undefined} */
  #shown;
  /** @type {Map<string, Glyph>} */
  #glyphs = new Map();
  /** @type {{ marked: string[], lit: string[] }} */
  #emphasis = { marked: [], lit: [] };
  #isStale = false;
  #isFrameDue = false;
  /** @type {ReturnType<typeof setTimeout> | undefined} */
  #resting;
  /** The listener of a theme that is not held on to may be collected. */
  #theme = matchMedia("(prefers-color-scheme: dark)");

  constructor() {
    new ResizeObserver(([{ contentRect }]) => {
      [this.camera.width, this.camera.height] = [contentRect.width, contentRect.height];
      this.repaint();
    }).observe(this.element);
    this.#theme.addEventListener("change", () => this.repaint());
  }

  /**
   * @param {Subgraph} graph
   * @param {Overlay} overlay
   * @param {Set<string>} entered The nodes that just joined the answer.
   */
  show(graph, overlay, entered) {
    if (graph !== this.#shown?.graph) this.#layout.follow(graph);
    this.#shown = { graph, overlay };
    /** @type {Map<string, Path2D>} */
    const outlines = new Map();
    const glyphs = [...graph.nodes.values()].map((node) => {
      const { role, group, shade } = overlay.look(node);
      const path = overlay.palette.outline(group);
      const outline = outlines.get(path) ?? new Path2D(path);
      outlines.set(path, outline);
      const plain = role.style === "chosen" || shade !== undefined ? "accent" : "faint";
      const color = overlay.palette.color(group) ?? plain;
      const [name, isNew] = [node.id, entered.has(node.id)];
      return { name, x: 0, y: 0, radius: 0, style: role.style, outline, color, shade: shade ?? 1, isNew };
    });
    glyphs.sort((a, b) => PAINT_ORDER.indexOf(a.style) - PAINT_ORDER.indexOf(b.style));
    this.#glyphs = new Map(glyphs.map((glyph) => [glyph.name, glyph]));
    this.#project();
    this.repaint();
  }

  arrange() {
    if (this.#shown) this.#layout.arrange(this.#shown.graph);
    this.camera.reset();
    this.repaint();
  }

  /**
   * @param {string[]} marked Nodes that get a ring, and their edges.
   * @param {string[]} lit Nodes that stand out while all others fade.
   */
  emphasize(marked, lit) {
    this.#emphasis = { marked, lit };
    this.element.classList.toggle("faded", lit.length > 0);
    this.#requestFrame();
  }

  repaint() {
    this.#isStale = true;
    this.#requestFrame();
  }

  /** Repaints after the camera moved, which it may do again at once. */
  moved() {
    clearTimeout(this.#resting);
    this.#resting = setTimeout(() => {
      this.#resting = undefined;
      this.repaint();
    }, REST_MS);
    this.element.classList.toggle("zoomed", this.camera.zoom > 1);
    this.repaint();
  }

  /** @param {string | undefined} name */
  locate(name) {
    return name === undefined ? undefined : this.#glyphs.get(name);
  }

  /** @param {Pixel} pixel */
  nodeAt({ x, y }) {
    return this.#best((glyph) => {
      const distance = Math.hypot(glyph.x - x, glyph.y - y) - glyph.radius;
      return distance < POINTER_REACH ? distance : Infinity;
    });
  }

  /**
   * The next node in a direction, or without a node to start from, one of the answer.
   * @param {string | undefined} name
   * @param {Pixel} direction
   */
  nodeBeside(name, { x, y }) {
    const from = this.locate(name);
    if (!from) return [...this.#glyphs.keys()].at(-1);
    return this.#best((to) => {
      const [ahead, aside] = [(to.x - from.x) * x + (to.y - from.y) * y, (to.x - from.x) * y - (to.y - from.y) * x];
      return ahead > 0 && ahead >= Math.abs(aside) ? ahead + Math.abs(aside) : Infinity;
    });
  }

  /** @param {(glyph: Glyph) => number} cost */
  #best(cost) {
    /** @type {{ name?: string, cost: number }} */
    let best = { cost: Infinity };
    for (const glyph of this.#glyphs.values()) {
      if (cost(glyph) < best.cost) best = { name: glyph.name, cost: cost(glyph) };
    }
    return best.name;
  }

  #requestFrame() {
    this.element.ariaBusy = "true";
    if (this.#isFrameDue) return;
    this.#isFrameDue = true;
    requestAnimationFrame(() => this.#frame());
  }

  #frame() {
    this.#isFrameDue = false;
    if (!this.#shown || this.camera.width === 0) return;
    this.#isStale ||= this.#layout.isMoving;
    this.#layout.advance(LAYOUT_MS);
    const { isMoving } = this.#layout;
    if (isMoving) this.#requestFrame();
    else this.element.ariaBusy = String(this.#resting !== undefined);
    if (isMoving && matchMedia("(prefers-reduced-motion)").matches) return;
    if (this.#isStale) this.#paintBase(this.#shown, isMoving || this.#resting !== undefined);
    this.#paintTop(this.#shown.graph);
    this.#isStale = false;
  }

  #project() {
    const { camera } = this;
    camera.frame(this.#layout.bounds);
    const room = Math.sqrt((camera.width * camera.height * camera.zoom) / this.#glyphs.size);
    const plain = clamp(room / 7, 1.8, 6);
    const chosenCount = [...this.#glyphs.values()].filter(({ style }) => style === "chosen").length;
    const chosen = clamp((room * Math.sqrt(this.#glyphs.size / (chosenCount || 1))) / 12, plain, plain + 3.5);
    for (const glyph of this.#glyphs.values()) {
      Object.assign(glyph, camera.project(this.#layout.spots.get(glyph.name) ?? glyph));
      glyph.radius = glyph.style === "chosen" ? chosen : plain;
    }
  }

  /**
   * @param {{ src: string, dst: string }[]} edges
   * @returns {[Glyph, Glyph][]}
   */
  #lines(edges) {
    return edges.flatMap(({ src, dst }) => {
      const [from, to] = [this.#glyphs.get(src), this.#glyphs.get(dst)];
      return from && to ? [[from, to]] : [];
    });
  }

  /**
   * @param {{ graph: Subgraph, overlay: Overlay }} shown
   * @param {boolean} isDraft
   */
  #paintBase({ graph, overlay }, isDraft) {
    this.#project();
    const pen = new Pen(this.#base, this.camera);
    const stride = isDraft ? Math.ceil(graph.edges.length / DRAFT_EDGES) : 1;
    const edges = graph.edges.filter((_, index) => index % stride === 0);
    // The more lines, the fainter, so that a dense graph does not turn into a blot.
    const opacity = (/** @type {number} */ lines) => clamp(14 / Math.sqrt(lines / this.camera.zoom), 0.1, 0.8);
    pen.hairlines(this.#lines(edges), "faint", opacity(edges.length) * 0.75);
    const stressed = edges.filter((edge) => overlay.stresses?.(edge));
    pen.hairlines(this.#lines(stressed), "muted", opacity(stressed.length) * 0.6);
    const width = clamp(20 / Math.sqrt(overlay.links?.length || 1), 1.2, 2.2);
    for (const link of overlay.links ?? []) this.#lines([link]).forEach((ends) => pen.link(...ends, link, width));

    const seen = [...this.#glyphs.values()].filter((glyph) => this.camera.sees(glyph));
    seen.forEach((glyph) => pen.node(glyph));
    const chosen = seen.filter(({ style }) => style === "chosen");
    const others = seen.length <= FEW_NODES ? seen.filter(({ style }) => style !== "chosen") : [];
    pen.names([...chosen, ...others.reverse()]);
  }

  /** @param {Subgraph} graph */
  #paintTop(graph) {
    const pen = new Pen(this.#top, this.camera);
    const glyphsOf = (/** @type {string[]} */ names) => [...new Set(names)].flatMap((name) => this.locate(name) ?? []);
    const { marked, lit } = this.#emphasis;
    const spokes = (/** @type {string[]} */ names) =>
      this.#lines(names.flatMap((src) => graph.neighbors(src).map((dst) => ({ src, dst }))));
    if (lit.length <= FEW_NODES) pen.hairlines(spokes(lit), "muted", 0.4);
    pen.hairlines(spokes(marked), "accent", 0.9);
    glyphsOf([...marked.flatMap((name) => graph.neighbors(name)), ...lit, ...marked]).forEach((glyph) =>
      pen.node(glyph),
    );
    glyphsOf(marked).forEach((glyph) => pen.ring(glyph, "accent", 2.5));
    // The answer's nodes have their names on the lower canvas, unless that has faded.
    const unnamed = glyphsOf(marked).filter(({ style }) => style !== "chosen");
    pen.names(lit.length > 0 ? glyphsOf([...marked, ...(lit.length <= FEW_NODES ? lit : [])]) : unnamed);
  }
}
