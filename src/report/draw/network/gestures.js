// What the pointer and the keyboard do in a picture.

/** @import { Picture } from "./picture.js" */

/** @type {Record<string, { x: number, y: number }>} */
const ARROWS = {
  ArrowLeft: { x: -1, y: 0 },
  ArrowRight: { x: 1, y: 0 },
  ArrowUp: { x: 0, y: -1 },
  ArrowDown: { x: 0, y: 1 },
};
export const ZOOM_STEP = 1.6;
/** @type {Record<string, number>} */
const ZOOM_KEYS = { "+": ZOOM_STEP, "=": ZOOM_STEP, "-": 1 / ZOOM_STEP, 0: 0 };
/** A press that travels fewer pixels is a click. */
const DRAG_PIXELS = 5;
/** A wheel's notch reports far more than a pinch does, and zooms only by this much of it. */
const MOST_WHEEL = 40;

/**
 * @param {Picture} picture
 * @param {object} nodes
 * @param {() => string | undefined} nodes.chosen
 * @param {(name: string | undefined) => void} nodes.choose
 * @param {(name: string | undefined) => void} nodes.hover
 * @returns The function that zooms, by 0 all the way out.
 */
export function handleGestures(picture, { chosen, choose, hover }) {
  const { element, camera } = picture;
  const pixelOf = (/** @type {MouseEvent} */ { clientX, clientY }) => {
    const { left, top } = element.getBoundingClientRect();
    return { x: clientX - left, y: clientY - top };
  };
  /** @type {(factor: number, pixel?: { x: number, y: number }) => void} */
  const zoom = (factor, pixel = picture.locate(chosen())) => {
    camera.zoomBy(factor, pixel);
    picture.moved();
  };
  /** @type {{ x: number, y: number, isDrag: boolean } | undefined} */
  let press;

  element.addEventListener("pointerdown", (event) => {
    if (event.button !== 0 || !event.isPrimary) return;
    press = { ...pixelOf(event), isDrag: false };
    element.setPointerCapture(event.pointerId);
  });
  element.addEventListener("pointermove", (event) => {
    const { x, y } = pixelOf(event);
    if (!press) return hover(picture.nodeAt({ x, y }));
    if (!event.isPrimary || (!press.isDrag && Math.hypot(x - press.x, y - press.y) < DRAG_PIXELS)) return;
    camera.panBy(x - press.x, y - press.y);
    press = { x, y, isDrag: true };
    picture.moved();
  });
  element.addEventListener("pointerup", () => {
    if (press && !press.isDrag) choose(picture.nodeAt(press));
    press = undefined;
  });
  element.addEventListener("pointercancel", () => (press = undefined));
  element.addEventListener("pointerleave", () => hover(undefined));
  element.addEventListener("dblclick", (event) => zoom(ZOOM_STEP, pixelOf(event)));
  element.addEventListener("wheel", (event) => {
    // A plain wheel scrolls the page. A pinch comes as a wheel with Ctrl.
    if (!event.ctrlKey && !event.metaKey) return;
    event.preventDefault();
    zoom(Math.exp(-Math.max(-MOST_WHEEL, Math.min(MOST_WHEEL, event.deltaY)) / 100), pixelOf(event));
  });
  element.addEventListener("keydown", (event) => {
    const { key } = event;
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    if (key in ARROWS) choose(picture.nodeBeside(chosen(), ARROWS[key]) ?? chosen());
    else if (key in ZOOM_KEYS) zoom(ZOOM_KEYS[key]);
    else if (key === "Escape") choose(undefined);
    else return;
    event.preventDefault();
  });
  return zoom;
}
