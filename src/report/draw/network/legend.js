// What the marks of a picture mean, and how much of the graph it shows.

import { html, svg } from "../dom.js";
import { named } from "../parts.js";
import { count, number } from "../words.js";

/** @import { Overlay } from "../overlay/overlay.js" */
/** @import { Subgraph } from "./subgraph.js" */

const SHOWN_GROUPS = 12;

/**
 * @param {Subgraph} graph
 * @param {Overlay} overlay
 */
export function legend(graph, { roles, palette, look, links = [], linkKeys = [], remark, focus = "the answer" }) {
  const looks = [...graph.nodes.values()].map(look);
  const byRole = Map.groupBy(looks, ({ role }) => role);
  const roleKeys = roles.map((role) => {
    const amount = byRole.get(role)?.length;
    const mark = svg("svg", { class: `mark ${role.style}`, viewBox: "-7 -7 14 14" }, svg("circle", { r: 5 }));
    const key = { "data-role": role.label, tabindex: 0 };
    return amount !== undefined && html("li", key, mark, `${role.label} `, html("b", {}, number(amount)));
  });
  const lines = linkKeys.map(
    ({ label, isDashed }) =>
      links.some((link) => link.isDashed === isDashed) && html("li", isDashed ? "key bound" : "key answer", label),
  );
  const drawn = new Set(looks.map(({ group }) => group));
  const groups = [...palette.ranks.keys()].filter((group) => drawn.has(group));
  const groupKeys = groups
    .slice(0, SHOWN_GROUPS)
    .map((group) => html("li", { "data-group": group, tabindex: 0 }, palette.mark(group), named(group)));
  const rest = groups.length > SHOWN_GROUPS && html("li", {}, `and ${number(groups.length - SHOWN_GROUPS)} more`);
  return html(
    "div",
    "keys",
    html("ul", "legend", roleKeys, lines),
    groups.length > 0 && html("ul", "legend", groupKeys, rest),
    html("p", "aside", [extent(graph, focus), remark].filter(Boolean).join(" ")),
  );
}

/**
 * @param {Subgraph} graph
 * @param {string} focus
 */
function extent({ nodes, edges, total, isWhole, hasAllNodes }, focus) {
  if (isWhole) return `The whole graph: ${count(total, "node")} and ${count(edges.length, "edge")}.`;
  if (hasAllNodes) return `All ${count(total, "node")}, with only ${number(edges.length)} of their edges.`;
  return `Only the part around ${focus} is drawn and counted: ${number(nodes.size)} of ${count(total, "node")}.`;
}
