// A schedule: the activation tree by round, and each group against its quota.

import { trend } from "./chart.js";
import { Palette, groupBars } from "./groups.js";
import { html } from "./dom.js";
import { columns, figures, gap, more, section } from "./parts.js";
import { activationTree } from "./tree.js";
import { count, number } from "./words.js";

/**
 * @typedef {object} Schedule
 * @property {number} cost
 * @property {number} lower_bound
 * @property {number} rounds
 * @property {import("./tree.js").Activation[]} activations
 * @property {number[]} costs
 * @property {Record<string, { size: number, required: number, reached: number }>} groups
 * @property {Record<string, string[]>} participants
 * @property {{ group_by: string, terminal: string[], direction: "to" | "from", max_rounds?: number }} query
 */

/**
 * @param {Schedule} schedule
 * @param {import("./parts.js").Past} [past]
 */
export function drawSchedule(schedule, past) {
  const { cost, lower_bound, rounds, activations, groups, query } = schedule;
  const deadline = query.max_rounds ? `, by round ${number(query.max_rounds)}` : "";
  const palette = new Palette(Object.keys(groups));
  const bars = Object.entries(groups).map(([group, { size, required, reached }]) => ({
    group,
    value: reached,
    tick: required,
    text: number(reached),
    detail: `of ${number(size)}; ${reached < required ? "short of" : "quota"} ${number(required)}`,
  }));
  const met = bars.filter(({ value, tick }) => value >= tick).length;
  const lines = [
    { label: "cost", field: "cost", value: cost },
    { label: "lower bound", field: "lower_bound", value: lower_bound },
  ];
  return [
    figures(
      ["Cost", number(cost), met === bars.length ? gap(cost, lower_bound) : "with a quota missed"],
      ["Rounds", number(rounds), count(activations.length, "activation") + deadline],
      ["Quotas met", number(met), `of ${count(bars.length, "group")}`],
    ),
    activations.length > 0 ? tree(schedule, palette) : html("p", "aside", "No link needs activating."),
    columns(section("Groups against their quotas", groupBars(palette, bars)), trend("Cost", lines, past)),
  ];
}

/**
 * @param {Schedule} schedule
 * @param {Palette} palette
 */
function tree({ activations, participants, query }, palette) {
  const memberships = Object.entries(participants).flatMap(([group, nodes]) => nodes.map((node) => ({ node, group })));
  const byNode = Map.groupBy(memberships, ({ node }) => node);
  const spreads = query.direction === "from";
  const { drawing, shown } = activationTree(activations, { spreads, terminals: query.terminal }, (node) => {
    const own = byNode.get(node)?.map(({ group }) => group) ?? [];
    return { shape: palette.shape(own[0]), title: `${node} (${own.join(", ") || "no group"})` };
  });
  const title = spreads ? "Who receives in which round" : "Who sends in which round";
  return section(title, html("div", "forest", drawing), more(shown, activations.length, "busiest activations"));
}
