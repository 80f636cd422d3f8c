// The card of a query that is solved once.

import { Card, KINDS } from "../../draw/card.js";
import { find } from "../../draw/dom.js";
import { openForm, solveOnce } from "../form/form.js";
import { caption } from "./caption.js";
import { Steering } from "./steering.js";

/** @import { Solved } from "../form/form.js" */

/** @param {Solved} first */
export function showSolve(first) {
  let solving = new AbortController();
  let { result } = first;
  const steering = new Steering(result.query, async (query) => {
    solving.abort();
    const { signal } = (solving = new AbortController());
    card.element.classList.add("outdated");
    try {
      show(await solveOnce(query, signal));
    } catch (error) {
      if (!signal.aborted) throw error;
    } finally {
      if (!signal.aborted) card.element.classList.remove("outdated");
    }
    return result.query;
  });
  const card = new Card(KINDS[result.kind].title, result.kind, steering);

  /** @param {Solved} solved */
  function show(solved) {
    steering.result = result = solved.result;
    card.showResult(result);
    card.network.showGraph(solved.neighborhood);
    card.caption.textContent = `${caption(solved)}. Solved once, and not kept current.`;
  }

  card.offer("Edit", () => openForm(result.query));
  steering.offerCurve(card);
  card.offerDownloads(() => result);
  card.offer("Close", () => {
    solving.abort();
    card.element.remove();
    find("#new", HTMLElement).focus();
  });
  find("#solves", HTMLElement).prepend(card.element);
  show(first);
  card.element.focus();
}
