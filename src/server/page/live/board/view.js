// The card of one live view.

import { Card, notice } from "../../draw/card.js";
import { find, html } from "../../draw/dom.js";
import { call, viewPath } from "../api.js";
import { openForm } from "../form/form.js";
import { Reloader } from "../reloader.js";
import { caption } from "./caption.js";
import { Steering } from "./steering.js";

/** @import { Query, Result } from "../../draw/card.js" */
/** @import { Update } from "../api.js" */
/** @import { History, View } from "../feed.js" */

/** For how long a card keeps room that it no longer needs. */
const HOLD_MS = 30_000;
/** For how long predictions or intervals that were fetched may be drawn with newer answers. */
const BULK_MS = 15_000;

/** @type {(a: Query | undefined, b: Query) => boolean} */
const isSame = (a, b) => JSON.stringify(a) === JSON.stringify(b);

/** @type {(result: Result) => boolean} Whether its drawing needs fields that updates leave out. */
const lacksBulk = (result) =>
  result.status === "ok" &&
  (result.kind === "timeline"
    ? !("intervals" in result)
    : "prediction_summary" in result && !("predictions" in result));

export class ViewCard {
  #card;
  #steering;
  #graphLoader;
  #bulkLoader;
  /** @type {{ view: View, update?: Update, history: History } | undefined} */
  #drawn;
  /** @type {Result | undefined} */
  #result;
  /** @type {{ result: Result, seq: number, at: number } | undefined} */
  #bulk;
  #held = { height: 0, width: 0, until: 0 };

  /** @param {View} view */
  constructor({ name, query }) {
    const path = viewPath(name);
    const full = () => call("GET", path, { parameters: { full: "true" } });
    this.#steering = new Steering(query, async (body) => {
      const defined = await call("PUT", path, { body });
      this.element.dispatchEvent(new Event("steered", { bubbles: true }));
      return defined.query;
    });
    const card = (this.#card = new Card(name, query.kind, this.#steering));
    this.element = card.element;
    card.offer("Edit", () => openForm(this.#steering.query, name));
    this.#steering.offerCurve(card);
    card.offerDownloads(async () => (await full()).result);
    card.offer("Drop", async () => {
      if (!confirm(`Drop the view ${name}? It stops for everyone who follows it.`)) return;
      await call("DELETE", path);
      find("#new", HTMLElement).focus({ preventScroll: true });
    });
    this.#graphLoader = new Reloader(card.element, async () =>
      card.network.showGraph(await call("GET", "neighborhood", { parameters: { view: name } })),
    );
    this.#bulkLoader = new Reloader(card.element, async () => {
      // Asking for the bulk makes a view take in waiting events, which merely looking at it should not.
      if (this.#drawn?.update?.seq !== this.#drawn?.history.stats.seq) return;
      this.#bulk = { ...(await full()), at: performance.now() };
    });
  }

  remove() {
    this.#graphLoader.stop();
    this.#bulkLoader.stop();
    this.element.remove();
  }

  /**
   * @param {View} view
   * @param {Update | undefined} update
   * @param {History} history
   */
  draw(view, update, history) {
    const [card, before] = [this.#card, this.#drawn];
    this.#graphLoader.resume();
    if (before && before.update === update && before.view === view) return;
    this.#drawn = { view, update, history };
    if (!isSame(before?.view.query, view.query)) this.#steering.query = view.query;
    // An answer may come before or after the list of views has its query. Until both agree, the old one stays.
    const isCurrent = isSame(update?.result?.query, view.query);
    card.element.classList.toggle("outdated", !isCurrent && !update?.error && this.#result !== undefined);
    if (update?.result && isCurrent) {
      this.#drawResult(update.result, update.seq, { ...view, now: history.now });
    } else {
      card.showQuery(view.query);
      if (update?.error) card.showText(notice("This view failed, and will try again", update.error));
      else if (!this.#result) card.showText(html("p", "aside", "Working on its first answer…"));
    }
    card.caption.textContent = update && (isCurrent || update.error) ? caption(update) : "Working…";
    this.#holdRoom();
  }

  /**
   * @param {Result} result
   * @param {number} seq
   * @param {import("../../draw/parts.js").Past} past
   */
  #drawResult(result, seq, past) {
    const isRedefined = !isSame(this.#result?.query, result.query);
    if (result !== this.#result) this.#graphLoader.request(isRedefined);
    this.#result = this.#steering.result = result;
    const bulk = this.#bulk;
    const isOld = bulk && bulk.seq !== seq && performance.now() - bulk.at > BULK_MS;
    if (isRedefined || isOld) this.#bulk = undefined;
    if (lacksBulk(result) && this.#bulk?.seq !== seq) this.#bulkLoader.request(isRedefined);
    this.#card.showResult(result, past, this.#bulk?.result);
  }

  /** Keeps the room that the details have needed lately, so that what lies below does not jump with each update. */
  #holdRoom() {
    const [{ offsetHeight: height, offsetWidth: width, parentElement }, now] = [this.#card.details, performance.now()];
    if (height >= this.#held.height || width !== this.#held.width || now > this.#held.until) {
      this.#held = { height, width, until: now + HOLD_MS };
    }
    parentElement?.style.setProperty("min-height", `${this.#held.height}px`);
  }
}
