// A query's form: a field for each option that the engine describes, offering what the graph has.
//
// The tables here only make fields friendlier. An option that they do not know still gets one.

import { isNumeric, search } from "../graph.js";
import { rankForGrouping } from "../proposal.js";
import { control } from "./controls.js";
import { groupBy, groupsOf, perGroup } from "./grouping.js";

/** @import { Kind, Query } from "../../draw/card.js" */
/** @import { Schema } from "../graph.js" */
/** @import { Option } from "../openapi.js" */
/** @import { Field, Suggestions } from "./controls.js" */

/** @type {Record<Kind, string[]>} The options that are in view from the start, after the required ones. */
const MAIN = {
  summarize: ["size", "fairness", "include", "exclude", "among", "even_reach", "curve", "bounds"],
  schedule: ["direction", "alpha", "max_rounds", "quota"],
  select: ["budget", "predict", "keep", "curve"],
  timeline: ["objective", "intervals", "present"],
  path: ["max_spread", "timed", "curve", "bounds"],
};
/** @type {Record<string, string>} Where the option's own name would say too little. */
const LABELS = {
  size: "Nodes to select",
  patterns: "Most patterns",
  among: "Only among",
  even_reach: "Reach the groups evenly",
  curve: "Show the curve",
  pattern_attrs: "Attributes for patterns",
  alpha: "Share of each group",
  max_rounds: "Most rounds",
  budget: "Budget of labels",
  keep: "Labelled already",
  intervals: "Most intervals",
  max_spread: "Greatest spread",
  max_ratio: "Greatest ratio",
  max_margin: "Greatest margin",
  max_length: "Greatest length",
  timed: "Hops in order of time",
  shortest: "No detour",
  min_contacts: "Fewest contacts",
};
const NODE_OPTIONS = ["include", "exclude", "explain", "terminal", "keep", "evaluate", "from", "to"];
/** Lists whose items cannot hold a comma, and so can be typed in one line. */
const COMMA_LISTS = ["bands", "pattern_attrs"];
const CASCADES = ["cascade:0.01", "cascade:0.02", "cascade:0.05", "cascade:0.1"];
const MOST_SUGGESTED = 500;

/** @param {string} name */
export function labelOf(name) {
  return LABELS[name] ?? name[0].toUpperCase() + name.slice(1).replaceAll("_", " ");
}

/**
 * What a new query starts with.
 * @param {Kind} kind
 * @param {Schema} schema
 * @returns {Query}
 */
export function firstQuery(kind, { nodes: [first, second] }) {
  const options = {
    summarize: { size: 20 },
    schedule: { terminal: first },
    select: { budget: 10 },
    timeline: {},
    path: { from: first, to: second },
  };
  return { kind, ...options[kind] };
}

/**
 * @param {string} option
 * @param {Schema} schema
 * @returns {Suggestions}
 */
function suggestionsFor(option, { attributes }) {
  const numeric = (/** @type {string} */ prefix) => attributes.filter(isNumeric).map(({ name }) => `${prefix}:${name}`);
  if (NODE_OPTIONS.includes(option)) return search;
  if (option === "utility") return ["coverage", ...numeric("sum"), ...CASCADES];
  if (option === "importance") return ["uniform", "degree", ...numeric("attr")];
  if (option === "predict" || option === "pattern_attrs") return attributes.map(({ name }) => name);
  if (option !== "among") return [];
  return attributes
    .flatMap(({ name, values }) => values.map(({ value }) => `${name}=${value}`))
    .slice(0, MOST_SUGGESTED);
}

/**
 * @param {Option} option
 * @param {unknown} given
 * @param {Schema} schema
 * @returns {Field & Partial<ReturnType<typeof perGroup>>}
 */
function fieldFor(option, given, schema) {
  const { name, shape } = option;
  const [label, suggestions] = [labelOf(name), suggestionsFor(name, schema)];
  if (shape === "ranges" || shape === "counts") return perGroup(option, label, given ?? {});
  // A view may be defined before its graph has any attribute to offer.
  if (name === "group_by" && schema.attributes.length > 0) return groupBy(option, label, given, schema.attributes);
  if (name === "group_by") return control({ ...option, shape: "text" }, label, given);
  if (!COMMA_LISTS.includes(name)) return control(option, label, given, suggestions);
  const { element, read } = control({ ...option, shape: "text" }, label, given, suggestions);
  const items = (/** @type {unknown} */ text) =>
    String(text)
      .split(",")
      .flatMap((item) => item.trim() || []);
  return { element, read: () => read() && items(read()) };
}

/**
 * @param {Option[]} options
 * @param {Query} query Its values are filled in.
 * @param {Schema} schema
 */
export function formFor(options, query, schema) {
  const attributes = rankForGrouping(schema.attributes);
  const fields = new Map(options.map((own) => [own.name, fieldFor(own, query[own.name], { ...schema, attributes })]));
  const listGroups = () => {
    const bands = [fields.get("bands")?.read() ?? []].flat().map(Number).filter(Number.isFinite);
    const groups = groupsOf(attributes, String(fields.get("group_by")?.read() ?? ""), bands);
    fields.forEach((field) => field.list?.(groups));
  };
  listGroups();
  for (const name of ["group_by", "bands"]) fields.get(name)?.element.addEventListener("change", listGroups);

  const main = [...options.filter(({ isRequired }) => isRequired).map(({ name }) => name), ...MAIN[query.kind]];
  const others = options.filter(({ name }) => !main.includes(name));
  const elements = (/** @type {string[]} */ names) => names.flatMap((name) => fields.get(name)?.element ?? []);
  return {
    main: elements(main),
    more: elements(others.map(({ name }) => name)),
    usesMore: others.some(({ name, usual }) => String(query[name] ?? usual) !== usual),
    /** @returns {Promise<Query>} */
    async read() {
      const entries = await Promise.all([...fields].map(async ([name, field]) => [name, await field.read()]));
      return { ...Object.fromEntries(entries), kind: query.kind };
    },
  };
}
