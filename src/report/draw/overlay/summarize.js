// A summary in its graph: the shortlist, whom it reaches, and who is left out.

import { Palette, bandOf, groupName } from "../groups.js";
import { attribute } from "../network/subgraph.js";
import { count, number } from "../words.js";
import { listing } from "./overlay.js";

/** @import { GraphNode, Subgraph } from "../network/subgraph.js" */
/** @import { Summary } from "../summarize.js" */
/** @import { Overlay, Role } from "./overlay.js" */

/**
 * Spells a node's group as the engine does: values with commas between them, one of them cut into bands.
 * @param {Summary} summary
 * @param {GraphNode} node
 */
function groupOf({ groups, query: { group_by, bands = [] } }, node) {
  const values = group_by.split(",").map((name) => attribute(node, name.trim()));
  if (!values.every((value) => value !== undefined)) return undefined;
  // The result does not say which attribute was cut, but only that one gives the name of a group.
  const banded = () =>
    values.flatMap((value, at) => (Number.isFinite(+value) ? [values.with(at, bandOf(+value, bands))] : []));
  return (bands.length > 0 ? banded() : [values]).map(groupName).find((key) => Object.hasOwn(groups, key));
}

/**
 * @param {Summary} summary
 * @param {Subgraph} graph
 * @returns {Overlay}
 */
export function overlaySummary(summary, graph) {
  const { members, patterns, groups, query } = summary;
  const selected = new Map(members.map((member) => [member.node, member]));
  const excluded = new Set(query.exclude);
  const counts = (/** @type {string} */ name) => !query.audience || graph.nodes.get(name)?.label === query.audience;
  const audience = (/** @type {string} */ name) => graph.sources(name).filter(counts);
  const pairs = members.flatMap(({ node: member }) => audience(member).map((name) => ({ name, member })));
  const reachedBy = Map.groupBy(pairs, ({ name }) => name);
  // A cascade may go further, and may fail at the first hop.
  const [near, far] = query.utility.startsWith("cascade")
    ? ["Next to the list", "Further away"]
    : ["Others reached", "Not reached"];
  /** @type {Record<string, Role>} */
  const roles = {
    listed: { label: "On the list", style: "chosen" },
    reached: { label: near, style: "filled" },
    unreached: { label: far, style: "hollow" },
    outside: { label: "Not in the audience", style: "hollow" },
    excluded: { label: "Excluded", style: "flagged" },
  };
  const roleOf = (/** @type {string} */ name) => {
    if (selected.has(name)) return roles.listed;
    if (excluded.has(name)) return roles.excluded;
    return reachedBy.has(name) ? roles.reached : counts(name) ? roles.unreached : roles.outside;
  };

  const reach = (/** @type {string} */ name) => {
    const [member, own] = [selected.get(name), audience(name)];
    const alone = own.filter((other) => (reachedBy.get(other)?.length ?? 0) === (member ? 1 : 0)).length;
    const reachers = listing((reachedBy.get(name) ?? []).map(({ member }) => member));
    const isExact = graph.isWhole && query.utility === "coverage";
    if (member) {
      const worth = `It is worth ${number(member.worth)} on its own.`;
      return [isExact ? `It reaches ${count(own.length, "node")}, and nobody else reaches ${alone} of them.` : worth];
    }
    return [
      counts(name) && (reachers ? `It is next to ${reachers} on the list.` : "Nobody on the list is next to it."),
      isExact && `Adding it would reach ${alone > 0 ? number(alone) : "no"} more.`,
    ];
  };
  return {
    palette: new Palette(Object.keys(groups)),
    roles: Object.values(roles),
    look: (node) => ({ role: roleOf(node.id), group: groupOf(summary, node) }),
    explain: (node) => [standing(summary, node), ...reach(node.id)],
    stresses: ({ src, dst }) => selected.has(dst) || (!graph.directed && selected.has(src)),
    patterns: patterns.map(({ matches }) => matches),
  };
}

/**
 * Why a node is on the list, or is not.
 * @param {Summary} summary
 * @param {GraphNode} node
 */
function standing(summary, node) {
  const { members, patterns, query } = summary;
  const rules = patterns
    .flatMap(({ matches, rule }, index) => (matches.includes(node.id) ? `pattern ${index + 1} (${rule})` : []))
    .join(" and ");
  if (members.some((member) => member.node === node.id)) {
    if (query.include?.includes(node.id)) return "On the list, because it was included.";
    return rules ? `On the list by ${rules}.` : "On the list as an exception: no pattern matches it.";
  }
  if (query.exclude?.includes(node.id)) return "Not on the list, because it was excluded.";
  if (groupOf(summary, node) === undefined) return `Not on the list: by ${query.group_by} it is in none of the groups.`;
  const unmet = Object.entries(query.among ?? {}).find(([name, all]) => !all.includes(attribute(node, name) ?? ""));
  if (unmet) return `Not on the list: only nodes whose ${unmet[0]} is ${unmet[1].join(" or ")} are eligible.`;
  return rules ? `It matches ${rules}, but is left out as an exception.` : "Not on the list: no pattern matches it.";
}
