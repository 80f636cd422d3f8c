// Changing a query from its card: what can be done about a node of the drawing, and showing the curve.

import { call } from "../api.js";
import { around, search } from "../graph.js";

/** @import { Card, Kind, Query, Result } from "../../draw/card.js" */
/** @import { Summary } from "../../draw/summarize.js" */

/** @typedef {[label: string, options: Record<string, unknown>]} Change */

/** @type {(list: unknown) => string[]} */
const names = (list) => [list ?? []].flat().map(String);
/** @type {(list: unknown, name: string) => string[]} */
const without = (list, name) => names(list).filter((other) => other !== name);

/** @type {Partial<Record<Kind, (query: Query, name: string) => Change[]>>} */
const CHANGES = {
  summarize({ include, exclude, evaluate }, name) {
    const neither = { include: without(include, name), exclude: without(exclude, name) };
    /** @type {(option: "include" | "exclude", labels: string[], list: unknown) => Change} */
    const toggle = (option, [on, off], list) =>
      names(list).includes(name) ? [off, neither] : [on, { ...neither, [option]: [...neither[option], name] }];
    return evaluate
      ? []
      : [
          toggle("include", ["Include", "Stop including"], include),
          toggle("exclude", ["Exclude", "Stop excluding"], exclude),
        ];
  },
  schedule({ terminal }, name) {
    const others = without(terminal, name);
    if (!names(terminal).includes(name)) return [["Add as terminal", { terminal: [...others, name] }]];
    return others.length > 0 ? [["Remove as terminal", { terminal: others }]] : [];
  },
  select({ keep, evaluate }, name) {
    const others = without(keep, name);
    if (names(keep).includes(name)) return [["Count as unlabelled", { keep: others.length > 0 ? others : undefined }]];
    return evaluate ? [] : [["Count as labelled", { keep: [...others, name] }]];
  },
  path: ({ from, to }, name) =>
    name === from || name === to
      ? []
      : [
          ["Start here", { from: name }],
          ["End here", { to: name }],
        ],
};

/** @type {Partial<Record<Kind, string>>} */
const CURVES = {
  summarize: "What each further pattern buys",
  select: "Psi for each budget",
  path: "The length for each spread",
};

/** The engine's side of a card's drawing. */
export class Steering {
  /** @type {Result | undefined} */
  result;
  search = search;
  #query;
  #ask;
  /** @type {HTMLElement | undefined} */
  #curveButton;

  /**
   * @param {Query} query
   * @param {(query: Query) => Promise<Query>} ask Puts another query in its place, and gives it as the engine took it.
   */
  constructor(query, ask) {
    this.#query = query;
    this.#ask = ask;
  }

  /** The latest that is known, which may be ahead of the result's. */
  get query() {
    return this.#query;
  }

  set query(query) {
    this.#query = query;
    this.#curveButton?.setAttribute("aria-pressed", String(Boolean(query.curve)));
  }

  /** @param {Record<string, unknown>} options */
  async #change(options) {
    this.query = await this.#ask({ ...this.query, ...options });
  }

  /** @param {Card} card */
  offerCurve(card) {
    const title = CURVES[this.query.kind];
    if (!title) return;
    this.#curveButton = card.offer("Curve", () => this.#change({ curve: !this.query.curve }));
    Object.assign(this.#curveButton, { title, ariaPressed: String(Boolean(this.query.curve)) });
  }

  /** @param {string} name */
  around(name) {
    return around(name, this.query);
  }

  /** @param {string} name */
  actions(name) {
    const changes = CHANGES[this.query.kind]?.(this.query, name) ?? [];
    return changes.map(([label, options]) => ({ label, run: () => this.#change(options) }));
  }

  /**
   * For a node that no pattern of a summary matches: asking which is nearest. That takes a search.
   * @param {string} name
   */
  explanation(name) {
    if (this.result?.kind !== "summarize" || this.result.status !== "ok" || this.query.evaluate) return undefined;
    const { selected, patterns, query } = /** @type {Result & Summary} */ (this.result);
    const listed = [selected, query.exclude ?? [], ...patterns.map(({ matches }) => matches)];
    if (patterns.length === 0 || listed.some((list) => list.includes(name))) return undefined;
    const run = async (/** @type {AbortSignal} */ signal) => {
      const body = { ...query, explain: name, expand: false };
      return whatItLacks((await call("POST", "solve", { body, signal })).result, patterns);
    };
    return { label: "What it lacks", run };
  }
}

/**
 * @param {Summary} fresh Solved from scratch, with an explanation. A view may have come to other patterns.
 * @param {Summary["patterns"]} shown
 */
function whatItLacks({ explanation, patterns }, shown) {
  if (!explanation) return undefined;
  const { nearest, lacks, text } = explanation;
  const index = shown.findIndex(({ rule }) => nearest !== null && rule === patterns[nearest].rule);
  if (index >= 0) return `For pattern ${index + 1}, the nearest, it lacks ${lacks.join(" and ")}.`;
  return nearest !== null || explanation.selected
    ? `A fresh search finds other patterns. By those, ${text}.`
    : undefined;
}
