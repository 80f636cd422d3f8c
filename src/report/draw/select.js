// Labels: psi against its bound, the labels, and the bottleneck that sets psi; and what they predict.

import { chart, trend } from "./chart.js";
import { html } from "./dom.js";
import { Palette, groupBars } from "./groups.js";
import { chip, chips, columns, figures, novelty, section, share, turnover } from "./parts.js";
import { clip, count, number } from "./words.js";

/** @typedef {{ psi: number | null, upper_bound: number | null }} Score */
/**
 * @typedef {object} Summary
 * @property {"class-mass" | "poisson" | "harmonic"} predictor
 * @property {number} known
 * @property {number} predicted
 * @property {Record<string, { known: number, predicted: number }>} classes
 * @property {{ node: string, value: string | number, confidence?: number }[]} sample
 * @property {{ tested: number, right: number }} [held_out]
 */
/**
 * @typedef {object} Selection
 * @property {string[]} labels
 * @property {string[]} [kept]
 * @property {string[]} bottleneck
 * @property {(Score & { budget: number })[]} [curve]
 * @property {Summary} [prediction_summary]
 * @property {Record<string, string | number>} [predictions]
 * @property {Record<string, string | number>} [known]
 * @property {Record<string, number>} [confidence]
 * @property {{ budget?: number, predict?: string, predict_as?: string, evaluate?: string[] }} query
 */

const SHOWN_NODES = 40;
const PREDICTORS = {
  "class-mass": "harmonic interpolation over class mass",
  poisson: "Poisson learning",
  harmonic: "harmonic interpolation",
};

/**
 * @param {Selection & Score} selection
 * @param {import("./parts.js").Past} [past]
 */
export function drawSelect(selection, past) {
  const { labels, kept = [], psi, upper_bound, bottleneck, curve, prediction_summary: summary, query } = selection;
  /** @type {(title: string, names: string[], kind: (name: string) => string, aside?: string) => Element | false} */
  const listed = (title, names, kind, aside) =>
    names.length > 0 &&
    section(
      title,
      chips(names, SHOWN_NODES, (name) => chip(name, { kind: kind(name) })),
      aside && html("p", "aside", aside),
    );
  const isNew = novelty(past);
  const quality = psi === null ? "no node is left to predict" : share(psi, upper_bound ?? Infinity);
  const lines = [
    { label: "psi", field: "psi", value: psi ?? NaN },
    { label: "upper bound", field: "upper_bound", value: upper_bound ?? NaN },
  ];
  return [
    figures(
      ["Psi", psi === null ? "None" : number(psi), quality],
      ["Labels", number(labels.length), query.evaluate ? "as given" : `on a budget of ${number(query.budget ?? 0)}`],
      ["Bottleneck", number(bottleneck.length), `unlabelled ${bottleneck.length === 1 ? "node" : "nodes"}`],
    ),
    listed(summary ? "Ask next" : "Labels", labels, (name) => `chosen ${isNew(name)}`),
    summary && predictions(query.predict ?? "", summary),
    listed("Labelled already", kept, () => ""),
    listed(
      "Bottleneck",
      bottleneck,
      () => "excluded",
      "The unlabelled set that is most weakly tied to the rest. It sets psi.",
    ),
    psi !== null &&
      trend(
        "Psi",
        lines.filter(({ value }) => !Number.isNaN(value)),
        past,
      ),
    curve && budgets(curve),
    turnover(past),
  ];
}

/**
 * @param {string} attribute
 * @param {Summary} summary
 */
function predictions(attribute, { predictor, known, predicted, classes, sample, held_out }) {
  const title = `Predicted ${clip(attribute, 60)}`;
  if (predicted === 0) return section(title, html("p", "aside", "Nothing is predicted."));
  const palette = new Palette(Object.keys(classes));
  const bars = Object.entries(classes).map(([group, counts]) => ({
    group,
    value: counts.predicted,
    text: number(counts.predicted),
    detail: `from ${number(counts.known)} known`,
  }));
  const trial = held_out
    ? ` In a trial, ${number(held_out.right)} of ${number(held_out.tested)} held out came out right.`
    : "";
  const basis = html(
    "p",
    "aside",
    `${count(predicted, "node")} from ${number(known)} known, by ${PREDICTORS[predictor]}.${trial}`,
  );
  const examples = chips(sample, SHOWN_NODES, ({ node, value, confidence = 0 }) =>
    typeof value === "number"
      ? chip(node, { text: `${node}: ${number(value)}` })
      : chip(node, { text: `${node}: ${value}, ${confidence.toFixed(2)}`, mark: palette.mark(value) }),
  );
  const rest = predicted > sample.length && html("p", "aside", "The download has every prediction.");
  return bars.length > 0
    ? columns(section(title, groupBars(palette, bars), basis), section("Least sure", examples, rest))
    : section(`${title}, from least to greatest`, examples, basis, rest);
}

/** @param {(Score & { budget: number })[]} curve */
function budgets(curve) {
  const last = curve[curve.length - 1].budget;
  /** @type {(field: keyof Score) => import("./chart.js").Series} */
  const series = (field) => curve.map((point) => [point.budget, point[field] ?? NaN]);
  const lines = [
    { key: "psi", series: series("psi") },
    { key: "upper bound", series: series("upper_bound") },
  ];
  return section("Psi by budget", chart(lines, [0, last + 1], ["no labels", count(last, "label")]));
}
