// Labels in their graph, with the bottleneck or with what they predict.

import { Palette } from "../groups.js";
import { attribute } from "../network/subgraph.js";
import { clip, number } from "../words.js";
import { listing, shading } from "./overlay.js";

/** @import { GraphNode } from "../network/subgraph.js" */
/** @import { Overlay, Role } from "./overlay.js" */

/** Around a greater share of the nodes, rings would point at nothing. */
const RINGED_SHARE = 0.25;

/**
 * @param {import("../select.js").Selection} selection
 * @param {import("../network/subgraph.js").Subgraph} graph
 * @returns {Overlay}
 */
export function overlaySelection(selection, graph) {
  const { prediction_summary: summary, query } = selection;
  const [labels, kept, bottleneck] = [selection.labels, selection.kept, selection.bottleneck].map(
    (all) => new Set(all),
  );
  const sample = summary?.sample ?? [];
  const predictions = new Map([
    ...sample.map(({ node, value }) => /** @type {const} */ ([node, value])),
    ...Object.entries(selection.predictions ?? {}),
  ]);
  const confidences = new Map(Object.entries(selection.confidence ?? {}));
  const known = (/** @type {GraphNode} */ node) => (query.predict ? attribute(node, query.predict) : undefined);
  const valueOf = (/** @type {GraphNode} */ node) => known(node) ?? predictions.get(node.id);
  const isNumeric = query.predict_as === "number";
  const amountOf = (/** @type {GraphNode} */ node) => (isNumeric ? Number(valueOf(node)) : NaN);
  const { least, most, shade } = shading([...graph.nodes.values()].map(amountOf).filter(Number.isFinite));

  /** @type {Record<string, Role>} */
  const roles = {
    label: { label: summary ? "Ask next" : "Labels", style: "chosen" },
    kept: { label: summary ? "Known" : "Labelled already", style: "filled" },
    predicted: { label: "Predicted", style: isNumeric ? "filled" : "hollow" },
    bottleneck: {
      label: "Bottleneck",
      style: bottleneck.size > RINGED_SHARE * graph.nodes.size ? "filled" : "flagged",
    },
    other: { label: "Others", style: "hollow" },
  };
  const roleOf = (/** @type {string} */ name) => {
    if (labels.has(name)) return roles.label;
    if (kept.has(name)) return roles.kept;
    if (predictions.has(name)) return roles.predicted;
    return bottleneck.has(name) && !summary ? roles.bottleneck : roles.other;
  };
  const prediction = (/** @type {string} */ name) => {
    const [value, confidence] = [predictions.get(name), confidences.get(name)];
    if (value === undefined) return undefined;
    const sure = confidence === undefined ? "" : `, with a confidence of ${confidence.toFixed(2)}`;
    return `Its ${query.predict} is predicted as ${typeof value === "number" ? number(value) : clip(value, 80)}${sure}.`;
  };
  return {
    palette: new Palette(Object.keys(summary?.classes ?? {})),
    roles: Object.values(roles),
    look: (node) => ({
      role: roleOf(node.id),
      group: isNumeric ? undefined : valueOf(node)?.toString(),
      shade: Number.isFinite(amountOf(node)) ? shade(amountOf(node)) : undefined,
    }),
    explain: ({ id }) => {
      const beside = listing(graph.neighbors(id).filter((other) => labels.has(other) || kept.has(other)));
      return [
        labels.has(id) ? "It is one of the nodes to label." : kept.has(id) ? "It is labelled already." : "No label.",
        prediction(id),
        !labels.has(id) && !kept.has(id) && beside && `Labels next to it: ${beside}.`,
        bottleneck.has(id) && "It is in the bottleneck, the set that is most weakly tied to the rest.",
      ];
    },
    stresses: ({ src, dst }) => labels.has(src) || labels.has(dst),
    remark: [
      most > least && `The colour deepens from ${number(least)} to ${number(most)}.`,
      summary && predictions.size < summary.predicted && "Only a sample of the predictions is drawn.",
    ]
      .filter(Boolean)
      .join(" "),
  };
}
