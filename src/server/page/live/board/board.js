// The cards of the live views.

import { find } from "../../draw/dom.js";
import { ViewCard } from "./view.js";

/**
 * By name and kind. A view whose options change keeps its card, and with that its drawing's layout.
 * @type {Map<string, ViewCard>}
 */
const cards = new Map();
/** @type {string | undefined} */
let awaited;

/**
 * Goes to a view's card, once it has one.
 * @param {string} name
 */
export function reveal(name) {
  awaited = name;
}

/**
 * @param {import("../feed.js").History} history
 * @param {Map<string, import("../api.js").Update>} latest
 */
export function drawViews(history, latest) {
  const board = find("#views", HTMLElement);
  const wanted = new Map(history.views.map((view) => [JSON.stringify([view.name, view.query.kind]), view]));
  for (const [key, card] of cards) {
    if (!wanted.has(key) && cards.delete(key)) card.remove();
  }
  [...wanted].forEach(([key, view], position) => {
    const card = cards.get(key) ?? new ViewCard(view);
    cards.set(key, card);
    if (board.children[position] !== card.element) board.insertBefore(card.element, board.children[position] ?? null);
    card.draw(view, latest.get(view.name), history);
    if (view.name === awaited) {
      awaited = undefined;
      card.element.focus();
    }
  });
}
