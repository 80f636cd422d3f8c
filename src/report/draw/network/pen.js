// Nodes, edges and names on a canvas, in the colours of the style sheet.

import { clip } from "../words.js";

/** @import { Link, Style } from "../overlay/overlay.js" */

/** @typedef {{ x: number, y: number }} Pixel */
/**
 * A node as it is painted.
 * @typedef {object} Glyph
 * @property {string} name
 * @property {number} x
 * @property {number} y
 * @property {number} radius
 * @property {Style} style
 * @property {Path2D} outline Of radius 5.
 * @property {string} color The name of a CSS variable.
 * @property {number} shade
 * @property {boolean} isNew
 */

/** Long paths are slow to stroke, and short ones cost calls. */
const LINES_PER_STROKE = 200;
/** More names than this are not read. */
const MOST_NAMES = 70;
const [NAME_HEIGHT, NAME_LENGTH] = [13, 22];
/** A shorter link, in pixels, has no room for an arrow; and one for its text. */
const [ARROW_ROOM, TEXT_ROOM] = [16, 44];

export class Pen {
  #context;
  #style;
  /** @type {Map<string, string>} */
  #colors = new Map();
  #ratio = devicePixelRatio;

  /**
   * Clears the canvas.
   * @param {HTMLCanvasElement} canvas
   * @param {{ width: number, height: number }} size
   */
  constructor(canvas, { width, height }) {
    this.width = width;
    this.height = height;
    const [columns, rows] = [Math.round(width * this.#ratio), Math.round(height * this.#ratio)];
    if (canvas.width !== columns || canvas.height !== rows) Object.assign(canvas, { width: columns, height: rows });
    this.#style = getComputedStyle(canvas);
    this.#context = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
    this.#context.reset();
    this.#context.scale(this.#ratio, this.#ratio);
    Object.assign(this.#context, { lineJoin: "round", textBaseline: "middle" });
  }

  /** @param {string} name */
  #color(name) {
    if (!this.#colors.has(name)) this.#colors.set(name, this.#style.getPropertyValue(`--${name}`));
    return this.#colors.get(name) ?? "";
  }

  /**
   * Lines one device pixel wide, which are by far the fastest.
   * @param {[Pixel, Pixel][]} lines
   * @param {string} color
   * @param {number} opacity
   */
  hairlines(lines, color, opacity) {
    const context = this.#context;
    context.strokeStyle = this.#color(color);
    [context.lineWidth, context.globalAlpha] = [1 / this.#ratio, Math.min(1, opacity * this.#ratio)];
    for (let first = 0; first < lines.length; first += LINES_PER_STROKE) {
      context.beginPath();
      for (const [from, to] of lines.slice(first, first + LINES_PER_STROKE)) {
        context.moveTo(from.x, from.y);
        context.lineTo(to.x, to.y);
      }
      context.stroke();
    }
    context.globalAlpha = 1;
  }

  /**
   * A link of the answer.
   * @param {Pixel} from
   * @param {Pixel} to
   * @param {Link} link
   * @param {number} width
   */
  link(from, to, { isDashed, text }, width) {
    const context = this.#context;
    const length = Math.hypot(to.x - from.x, to.y - from.y);
    context.save();
    context.translate(from.x, from.y);
    context.rotate(Math.atan2(to.y - from.y, to.x - from.x));
    context.strokeStyle = context.fillStyle = this.#color(isDashed ? "muted" : "ink");
    context.lineWidth = width;
    context.setLineDash(isDashed ? [5, 4] : []);
    context.beginPath();
    context.moveTo(0, 0);
    context.lineTo(length, 0);
    context.stroke();
    if (!isDashed && length > ARROW_ROOM) context.fill(new Path2D(`M${length * 0.6 + 4} 0l-8 3.5v-7z`));
    context.restore();
    if (text && length > TEXT_ROOM) {
      this.#font(10, false);
      this.#text(text, from.x + (to.x - from.x) * 0.35 - 3, from.y + (to.y - from.y) * 0.35, "ink");
    }
  }

  /** @param {Glyph} glyph */
  node(glyph) {
    const { x, y, radius, style, outline, color, shade } = glyph;
    const [context, scale] = [this.#context, radius / 5];
    context.setTransform(scale * this.#ratio, 0, 0, scale * this.#ratio, x * this.#ratio, y * this.#ratio);
    if (style === "hollow" || shade < 1) {
      context.fillStyle = this.#color("card");
      context.fill(outline);
    }
    if (style !== "hollow") {
      [context.fillStyle, context.globalAlpha] = [this.#color(color), shade];
      context.fill(outline);
      context.globalAlpha = 1;
    }
    if (style === "hollow" || style === "chosen") {
      context.strokeStyle = this.#color(style === "chosen" ? "ink" : color);
      context.lineWidth = Math.min(1.5, radius / 2.5) / scale;
      context.stroke(outline);
    }
    context.setTransform(this.#ratio, 0, 0, this.#ratio, 0, 0);
    if (style === "flagged") this.ring(glyph, "bad", 1.5);
    if (glyph.isNew) this.ring(glyph, "good", 2.5);
  }

  /**
   * @param {Glyph} glyph
   * @param {string} color
   * @param {number} width
   */
  ring({ x, y, radius }, color, width) {
    const context = this.#context;
    [context.strokeStyle, context.lineWidth] = [this.#color(color), width];
    context.beginPath();
    context.arc(x, y, radius * 1.25 + width + 1, 0, 2 * Math.PI);
    context.stroke();
  }

  /**
   * Writes each name beside its node, where it covers no earlier name and none of the answer's nodes.
   * @param {Glyph[]} glyphs
   */
  names(glyphs) {
    const shown = glyphs.slice(0, 3 * MOST_NAMES);
    const taken = shown
      .filter(({ style }) => style === "chosen")
      .map(({ x, y, radius }) => ({ x: x - radius, y, width: 2 * radius }));
    /** @type {(box: Pixel & { width: number }) => boolean} */
    const isFree = ({ x, y, width }) =>
      x >= 0 &&
      x + width <= this.width &&
      taken.every((box) => Math.abs(box.y - y) >= NAME_HEIGHT || box.x >= x + width || x >= box.x + box.width);
    let written = 0;
    for (const { name, x, y, radius, style } of shown) {
      this.#font(11, style === "chosen");
      const text = clip(name, NAME_LENGTH);
      const [{ width }, gap] = [this.#context.measureText(text), radius * 1.2 + 3];
      const box = [
        { x: x + gap, y, width },
        { x: x - gap - width, y, width },
        ...[-1, 1].map((side) => ({ x: x - width / 2, y: y + side * Math.max(NAME_HEIGHT, gap + 5), width })),
      ].find(isFree);
      if (!box) continue;
      taken.push(box);
      this.#text(text, box.x, box.y, style === "chosen" || written === 0 ? "ink" : "muted");
      if ((written += 1) === MOST_NAMES) return;
    }
  }

  /**
   * @param {number} size
   * @param {boolean} bold
   */
  #font(size, bold) {
    this.#context.font = `${bold ? 600 : 400} ${size}px ${this.#style.fontFamily}`;
  }

  /**
   * @param {string} text
   * @param {number} x
   * @param {number} y
   * @param {string} color
   */
  #text(text, x, y, color) {
    const context = this.#context;
    [context.strokeStyle, context.lineWidth, context.fillStyle] = [this.#color("card"), 3.5, this.#color(color)];
    context.strokeText(text, x, y);
    context.fillText(text, x, y);
  }
}
