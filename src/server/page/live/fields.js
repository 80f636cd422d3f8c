// Each problem's options as form fields, offering what the graph has. A field left empty is left out
// of the query, so the engine's default applies; the engine also does the validating.

import { html } from "../draw/dom.js";
import { named } from "../draw/parts.js";
import { clip, count, number } from "../draw/words.js";

/** @typedef {{ name: string, distinct: number, values: { value: string, nodes: number }[] }} Attribute */
/** @typedef {{ attributes: Attribute[], nodes: string[] }} Schema */
/** @typedef {{ element: Element, read: () => Record<string, unknown> }} Field */

/** Stands for a range without an upper end. */
const UNBOUNDED = 2 ** 32 - 1;
const CASCADES = ["cascade:0.01", "cascade:0.02", "cascade:0.05", "cascade:0.1"];

/**
 * @param {string} option
 * @param {string} label
 * @param {HTMLInputElement | HTMLSelectElement} control
 * @param {(text: string) => unknown} parse
 * @returns {Field}
 */
function field(option, label, control, parse = (text) => text) {
  const read = () => (control.value === "" ? {} : { [option]: parse(control.value) });
  return { element: html("label", "field", label, control), read };
}

/**
 * @param {string} option
 * @param {string} label
 * @param {import("../draw/dom.js").Attributes} attributes
 */
function amount(option, label, attributes) {
  return field(option, label, html("input", { type: "number", min: 0, ...attributes }), Number);
}

/** @param {(string | [value: string, label: string])[]} choices */
function menu(choices) {
  const pairs = choices.map((choice) => (typeof choice === "string" ? [choice, choice] : choice));
  return html(
    "select",
    {},
    pairs.map(([value, label]) => html("option", { value }, clip(label, 60))),
  );
}

/**
 * The first choice is the engine's default, so it is not sent.
 * @param {string} option
 * @param {string} label
 * @param {string[]} choices
 */
function choice(option, label, [usual, ...others]) {
  return field(option, label, menu([["", usual], ...others]));
}

/** @type {(option: string, label: string) => Field} */
function flag(option, label) {
  const box = html("input", { type: "checkbox" });
  return { element: html("label", "check", box, label), read: () => (box.checked ? { [option]: true } : {}) };
}

/** @type {(option: string, label: string, suggested?: string) => Field} */
function node(option, label, suggested) {
  return field(option, label, html("input", { list: "nodes", required: true, value: suggested, autocomplete: "off" }));
}

/**
 * Several values in one line, with commas between them.
 * @param {string} option
 * @param {string} label
 * @param {import("../draw/dom.js").Attributes} attributes
 */
function list(option, label, attributes = {}) {
  const parts = (/** @type {string} */ text) => text.split(",").flatMap((part) => part.trim() || []);
  return field(option, label, html("input", { autocomplete: "off", ...attributes }), parts);
}

/** @returns {Field} */
function savedResult() {
  const picker = html("input", { type: "file", accept: ".json,application/json" });
  let text = "";
  picker.addEventListener("change", async () => {
    text = (await picker.files?.[0]?.text()) ?? "";
  });
  const read = () => (text === "" ? {} : { evaluate: JSON.parse(text) });
  return { element: html("label", "field", "Score a saved summary instead", picker), read };
}

/**
 * The attribute that makes the groups, and a row of numbers for each of its values.
 * @param {Schema} schema
 * @param {"bounds" | "quota"} option
 * @param {string} legend
 * @returns {Field[]}
 */
function grouping({ attributes }, option, legend) {
  // A view may be defined before its graph has any attribute to offer.
  if (attributes.length === 0) return [field("group_by", "Group by", html("input", { required: true }))];
  const rank = (/** @type {Attribute} */ { distinct }) => (distinct > 1 ? distinct : Number.MAX_SAFE_INTEGER);
  const offered = attributes.toSorted((a, b) => rank(a) - rank(b));
  const picker = menu(offered.map(({ name, distinct }) => [name, `${name} (${count(distinct, "value")})`]));
  const element = html("fieldset", "per-group");
  const ends = option === "bounds" ? ["least", "most"] : ["quota"];
  /** @type {[group: string, inputs: HTMLInputElement[]][]} */
  let rows = [];
  const listValues = () => {
    const { values, distinct } = offered[picker.selectedIndex];
    const partial = values.length < distinct ? ` (the ${number(values.length)} commonest values)` : "";
    element.replaceChildren(html("legend", {}, legend + partial));
    rows = values.map(({ value, nodes }) => {
      const inputs = ends.map((end) =>
        html("input", { type: "number", min: 0, placeholder: end, "aria-label": `${value}: ${end}` }),
      );
      const label = html("span", {}, named(value), " ", html("small", "muted", count(nodes, "node")));
      element.append(html("div", {}, label, inputs));
      return [value, inputs];
    });
  };
  picker.addEventListener("change", listValues);
  listValues();
  const read = () => {
    const given = rows.filter(([, inputs]) => inputs.some((input) => input.value !== ""));
    const entries = given.map(([group, [low, high]]) => {
      return [group, high ? [Number(low.value), Number(high.value || UNBOUNDED)] : Number(low.value)];
    });
    return given.length > 0 ? { [option]: Object.fromEntries(entries) } : {};
  };
  return [field("group_by", "Group by", picker), { element, read }];
}

/**
 * @param {Schema} schema
 * @param {string} prefix
 */
function numericAttributes({ attributes }, prefix) {
  const numeric = attributes.filter(({ values }) => values.every(({ value }) => Number.isFinite(Number(value))));
  return numeric.map(({ name }) => `${prefix}:${name}`);
}

/**
 * @param {import("../draw/card.js").Kind} kind
 * @param {Schema} schema
 * @returns {Field[]}
 */
export function fieldsFor(kind, schema) {
  return [
    ...ownFields(kind, schema),
    list("edge_label", "Only edges labelled", { placeholder: "any" }),
    amount("min_contacts", "Only edges with so many contacts", { min: 1, placeholder: 1 }),
    choice("weigh", "Edges weigh", ["as given", "contacts"]),
  ];
}

/**
 * @param {import("../draw/card.js").Kind} kind
 * @param {Schema} schema
 * @returns {Field[]}
 */
function ownFields(kind, schema) {
  const legend = kind === "schedule" ? "Optional quotas" : "Optional bounds";
  const caveat = kind === "summarize" ? "; if any are given, only those groups take part" : "";
  const [groupBy, ...perGroup] = grouping(schema, kind === "schedule" ? "quota" : "bounds", legend + caveat);
  const [first, second] = schema.nodes;
  switch (kind) {
    case "summarize":
      return [
        groupBy,
        amount("size", "Nodes to select", { min: 1, value: 20 }),
        amount("patterns", "Most patterns", { placeholder: 20 }),
        choice("fairness", "Shares, without bounds", ["equal", "proportional"]),
        choice("utility", "Utility", ["coverage", ...numericAttributes(schema, "sum"), ...CASCADES]),
        list("bands", "Bands, for a number", { placeholder: "1000, 2000" }),
        list("among", "Only among", { placeholder: "class=maths" }),
        list("include", "Include", { list: "nodes" }),
        list("exclude", "Exclude", { list: "nodes" }),
        field("audience", "Reach only nodes labelled", html("input", { placeholder: "any" })),
        amount("radius", "Radius, in hops", { min: 1, max: 5, placeholder: 1 }),
        choice("method", "Method", ["auto", "patterns-first", "nodes-first", "online"]),
        savedResult(),
        flag("even_reach", "Reach the groups evenly"),
        flag("steady", "Keep the members of a view"),
        flag("curve", "Show what each pattern buys"),
        ...perGroup,
      ];
    case "schedule":
      return [
        groupBy,
        node("terminal", "Terminal", first),
        choice("direction", "Direction", ["to", "from"]),
        amount("alpha", "Share of each group", { max: 1, step: "any", placeholder: 0.5 }),
        amount("max_rounds", "Most rounds", { min: 1, placeholder: "any" }),
        choice("method", "Method", ["auto", "tree-dp", "bicriteria", "greedy", "closest", "alternating"]),
        ...perGroup,
      ];
    case "select":
      return [
        amount("budget", "Budget of labels", { required: true, value: 10 }),
        // Typed, as no node may have the attribute before the first answer.
        field("predict", "Predict the attribute", html("input", { placeholder: "none", autocomplete: "off" })),
        choice("predict_as", "Predict as", ["class", "number"]),
        choice("predictor", "Predictor", ["auto", "class-mass", "poisson", "harmonic"]),
        choice("importance", "Importance", ["uniform", "degree", ...numericAttributes(schema, "attr")]),
        choice("method", "Method", ["auto", "tree-dp", "flow-greedy"]),
        flag("largest_component", "Largest component only"),
      ];
    case "timeline":
      return [
        choice("objective", "Span to minimise", ["total", "max"]),
        amount("intervals", "Most intervals for a node", { min: 1, placeholder: 1 }),
        choice("present", "Ends present at a contact", ["either", "both"]),
        choice("method", "Method", ["auto", "exact", "lp-rounding", "feedback"]),
      ];
    case "path":
      return [
        groupBy,
        node("from", "From", first),
        node("to", "To", second),
        amount("max_spread", "Greatest spread of counts", { placeholder: 0 }),
        amount("max_length", "Greatest length", { step: "any", placeholder: "any" }),
        choice("method", "Method", ["auto", "best-first", "representative"]),
        flag("shortest", "No detour"),
        flag("timed", "Hops in order of time"),
        flag("curve", "Length for each spread"),
        ...perGroup,
      ];
  }
}
