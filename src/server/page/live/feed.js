// What is known of the engine, kept current.
//
// Answers arrive as server-sent events. Counters, history and the list of views are polled, as
// nothing announces them. When either fails, both start over, so a restarted engine is met afresh.

import { Unauthorized, call, updates } from "./api.js";

/** @import { Query } from "../draw/card.js" */
/** @import { Point, Turnover } from "../draw/parts.js" */
/** @import { Update } from "./api.js" */

/** @typedef {{ seq: number, nodes: number, edges: number, lag: number, rejected: number, late: number }} Counters */
/** @typedef {Counters & { feeds?: import("./feeds.js").Topic[] }} Stats */
/** @typedef {Counters & { at: number }} Sample */
/** @typedef {{ name: string, query: Query, start: number | null, points: Point[], turnovers: Turnover[] }} View */
/** @typedef {{ now: number, stats: Stats, samples: Sample[], views: View[] }} History */

const POLL_MS = 1000;
const PATIENCE_MS = 15_000;
const LONGEST_RETRY_MS = 5000;
const KEPT_SAMPLES = 600;

/** @param {number} milliseconds */
const sleep = (milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds));

export class Feed {
  /** @type {"connecting" | "live" | "lost" | "locked"} */
  state = "connecting";
  /** @type {History | undefined} */
  history;
  /** @type {Map<string, Update>} */
  latest = new Map();
  #following = new AbortController();
  #onChange;

  /** @param {() => void} onChange */
  constructor(onChange) {
    this.#onChange = onChange;
  }

  stop() {
    this.#following.abort();
  }

  /** Follows the engine until it is stopped, started again, or asked for a token. */
  async start() {
    this.stop();
    const { signal } = (this.#following = new AbortController());
    for (let failures = 0; !signal.aborted; failures += 1) {
      const connection = new AbortController();
      const error = await this.#follow(AbortSignal.any([signal, connection.signal])).catch((error) => error);
      connection.abort();
      if (signal.aborted) return;
      if (this.state === "live") failures = 0;
      this.state = error instanceof Unauthorized ? "locked" : "lost";
      this.#onChange();
      if (this.state === "locked") return;
      await sleep(Math.min(LONGEST_RETRY_MS, 500 * 2 ** failures));
    }
  }

  /** @param {AbortSignal} signal */
  async #follow(signal) {
    await this.#poll(signal, undefined);
    const listen = async () => {
      for await (const update of updates(signal)) {
        this.latest.set(update.view, update);
        this.#onChange();
      }
    };
    const keepPolling = async () => {
      for (await sleep(POLL_MS); !signal.aborted; await sleep(POLL_MS)) await this.#poll(signal, this.history);
    };
    await Promise.race([listen(), keepPolling()]);
  }

  /**
   * @param {AbortSignal} signal
   * @param {History | undefined} known
   */
  async #poll(signal, known) {
    // The engine keeps the last sample of each second, so the seconds around the last poll may have changed.
    const since = known ? Math.floor(known.now) - 1 : 0;
    const answered = new Map(this.latest);
    const patient = AbortSignal.any([signal, AbortSignal.timeout(PATIENCE_MS)]);
    /** @type {History} */
    const history = await call("GET", `history?since=${since}`, { signal: patient });
    const older = (/** @type {{ at: number }} */ { at }) => at < since;
    history.samples = [...(known?.samples.filter(older) ?? []), ...history.samples].slice(-KEPT_SAMPLES);
    for (const view of history.views) {
      const points = known?.views.find(({ name }) => name === view.name)?.points.filter(older) ?? [];
      view.points.unshift(...points.filter(({ at }) => at >= (view.start ?? Infinity)));
      answered.delete(view.name);
    }
    // An update that came during the poll may be from a view too new for its list.
    answered.forEach((update, name) => this.latest.get(name) === update && this.latest.delete(name));
    [this.history, this.state] = [history, "live"];
    this.#onChange();
  }
}
