// From the layout's coordinates to pixels, with the user's zoom and panning.

/** @import { Bounds, Spot } from "./layout.js" */

/** Pixels around the drawing, for the nodes' size and their names. */
const MARGIN = 26;
/** One axis may be stretched so much more than the other, to use the room. */
const MOST_STRETCH = 1.7;
/** A graph of a few nodes is not blown up by more than this. */
const MOST_SCALE = 4;
const MOST_ZOOM = 40;

export class Camera {
  width = 0;
  height = 0;
  zoom = 1;
  #pan = { x: 0, y: 0 };
  #scale = { x: 1, y: 1 };
  #middle = { x: 0, y: 0 };

  /** @param {Bounds} bounds What fills the picture when it is not zoomed. */
  frame({ left, right, top, bottom }) {
    const [x, y] = [
      Math.min(MOST_SCALE, (this.width - 2 * MARGIN) / (right - left || 1)),
      Math.min(MOST_SCALE, (this.height - 2 * MARGIN) / (bottom - top || 1)),
    ];
    this.#scale = { x: Math.min(x, y * MOST_STRETCH), y: Math.min(y, x * MOST_STRETCH) };
    this.#middle = { x: (left + right) / 2, y: (top + bottom) / 2 };
  }

  /** @param {Spot} spot */
  project({ x, y }) {
    return {
      x: (x - this.#middle.x) * this.#scale.x * this.zoom + this.#pan.x + this.width / 2,
      y: (y - this.#middle.y) * this.#scale.y * this.zoom + this.#pan.y + this.height / 2,
    };
  }

  /** @param {Spot} pixel */
  sees({ x, y }) {
    return x >= 0 && y >= 0 && x <= this.width && y <= this.height;
  }

  /**
   * Stops before the drawing would leave the picture.
   * @param {number} x
   * @param {number} y
   */
  panBy(x, y) {
    const within = (/** @type {number} */ pan, /** @type {number} */ side) =>
      Math.max((-side * this.zoom) / 2, Math.min((side * this.zoom) / 2, pan));
    this.#pan = { x: within(this.#pan.x + x, this.width), y: within(this.#pan.y + y, this.height) };
  }

  /**
   * @param {number} factor
   * @param {Spot} pixel Stays where it is.
   */
  zoomBy(factor, { x, y } = { x: this.width / 2, y: this.height / 2 }) {
    const growth = Math.max(1, Math.min(MOST_ZOOM, this.zoom * factor)) / this.zoom - 1;
    this.zoom *= 1 + growth;
    this.panBy((this.#pan.x + this.width / 2 - x) * growth, (this.#pan.y + this.height / 2 - y) * growth);
    if (this.zoom < 1.001) this.reset();
  }

  /** @param {Spot} pixel Is brought to the middle, if it is out of the picture. */
  reveal(pixel) {
    if (!this.sees(pixel)) this.panBy(this.width / 2 - pixel.x, this.height / 2 - pixel.y);
  }

  reset() {
    [this.zoom, this.#pan] = [1, { x: 0, y: 0 }];
  }
}
