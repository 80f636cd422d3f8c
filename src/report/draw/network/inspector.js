// The node that was chosen: its attributes, its part in the answer, and what can be done about it.

import { html } from "../dom.js";
import { named } from "../parts.js";
import { count } from "../words.js";

/** @import { Overlay } from "../overlay/overlay.js" */
/** @import { GraphNode } from "./subgraph.js" */

const SHOWN_ATTRIBUTES = 40;

/**
 * @param {GraphNode} node
 * @param {Overlay} overlay
 * @param {string[]} actions The labels of its buttons.
 * @param {string} [reply] What the engine said to one of them.
 */
export function inspector(node, overlay, actions, reply) {
  const attributes = Object.entries(node.attrs);
  const rows = attributes
    .slice(0, SHOWN_ATTRIBUTES)
    .map(([name, value]) => html("div", {}, html("dt", {}, named(name)), html("dd", {}, named(value))));
  const hidden = attributes.length - rows.length;
  const buttons = actions.map((label, index) => html("button", { type: "button", "data-action": index }, label));
  return [
    html(
      "header",
      {},
      html("h3", {}, overlay.palette.mark(overlay.look(node).group), named(node.id)),
      html("span", "muted", node.label && [named(node.label), ", "], count(node.degree, "edge")),
      html("div", "actions", buttons),
    ),
    html("dl", {}, rows, hidden > 0 && html("div", "muted", `and ${count(hidden, "other")}`)),
    html("p", {}, overlay.explain(node).filter(Boolean).join(" ")),
    reply && html("p", {}, reply),
  ];
}
