// The fields that are about groups: which attributes make them, and numbers for each.

import { bandNames, groupName } from "../../draw/groups.js";
import { html } from "../../draw/dom.js";
import { named } from "../../draw/parts.js";
import { count } from "../../draw/words.js";
import { isNumeric } from "../graph.js";
import { labelled, menu } from "./controls.js";

/** @import { Attribute } from "../graph.js" */
/** @import { Option } from "../openapi.js" */
/** @import { Field } from "./controls.js" */

/** @typedef {{ value: string, nodes?: number }} Group */

/** Stands for a range without an upper end. */
const UNBOUNDED = 2 ** 32 - 1;
const MOST_ROWS = 50;

/**
 * A menu of attributes, and a second one where the option takes several.
 * @param {Option} option
 * @param {string} label
 * @param {unknown} given
 * @param {Attribute[]} attributes The likeliest first.
 * @returns {Field}
 */
export function groupBy(option, label, given, attributes) {
  const takesSeveral = option.shape === "list";
  const text = String(given ?? attributes[0].name);
  const [first, ...others] = takesSeveral ? text.split(",") : [text];
  const picker = (/** @type {string} */ chosen) => {
    /** @type {[string, string][]} */
    const choices = attributes.map(({ name, distinct }) => [name, `${name} (${count(distinct, "value")})`]);
    const isKnown = chosen === "" || attributes.some(({ name }) => name === chosen);
    return menu(isKnown ? choices : [[chosen, chosen], ...choices], chosen);
  };
  const [main, second] = [picker(first), Object.assign(picker(others.join()), { ariaLabel: "And by" })];
  second.prepend(html("option", { value: "" }, "and by nothing else"));
  second.value = others.join();
  const element = labelled(option, label, main, takesSeveral && (attributes.length > 1 || others.length > 0) && second);
  return { element, read: () => [main.value, second.value].filter(Boolean).join() };
}

/**
 * The groups that these options make, as far as the commonest values tell.
 * @param {Attribute[]} attributes
 * @param {string} names
 * @param {number[]} bands
 * @returns {Group[]}
 */
export function groupsOf(attributes, names, bands) {
  const find = (/** @type {string} */ wanted) => attributes.filter(({ name }) => name === wanted);
  const chosen = find(names).length > 0 ? find(names) : names.split(",").flatMap(find);
  const banded = bands.length > 0 ? chosen.findLast(isNumeric) : undefined;
  if (chosen.length === 1 && !banded) return chosen[0].values;
  /** @type {string[][]} */
  let combinations = chosen.length > 0 ? [[]] : [];
  for (const attribute of chosen) {
    const values = attribute === banded ? bandNames(bands) : attribute.values.map(({ value }) => value);
    combinations = combinations.flatMap((start) => values.map((value) => [...start, value])).slice(0, MOST_ROWS);
  }
  return combinations.map((values) => ({ value: groupName(values) }));
}

/**
 * A row of numbers for each group, and always one more for a group that is not listed.
 * @param {Option} option
 * @param {string} label
 * @param {object} given
 * @returns {Field & { list: (groups: Group[]) => void }}
 */
export function perGroup({ shape, help }, label, given) {
  const element = html("fieldset", "per-group");
  const ends = shape === "ranges" ? ["least", "most"] : ["quota"];
  /** @type {{ name: () => string, inputs: HTMLInputElement[] }[]} */
  let rows = [];
  /** @type {(name: () => string, head: Element, values: number[]) => void} */
  const addRow = (name, head, values) => {
    const inputs = ends.map((end, at) => {
      const value = values[at] >= UNBOUNDED ? undefined : values[at];
      const title = `${name() || "Another group"}: ${end}`;
      return html("input", { type: "number", min: 0, placeholder: end, "aria-label": title, value });
    });
    rows.push({ name, inputs });
    element.append(html("div", {}, head, inputs));
  };
  const addBlank = () => {
    const input = html("input", { placeholder: "another group", "aria-label": "Another group", autocomplete: "off" });
    input.addEventListener("input", addBlank, { once: true });
    addRow(() => input.value.trim(), input, []);
  };
  /** @param {Group[]} groups What was given is shown in the first list only, as it means nothing for other groups. */
  const list = (groups) => {
    const values = new Map(Object.entries(given));
    const unlisted = [...values.keys()].filter((name) => groups.every(({ value }) => value !== name));
    element.replaceChildren(html("legend", {}, label), html("p", "help", help));
    [rows, given] = [[], {}];
    for (const { value, nodes } of [...unlisted.map((value) => ({ value, nodes: undefined })), ...groups]) {
      const size = nodes !== undefined && html("small", "muted", count(nodes, "node"));
      addRow(() => value, html("span", {}, named(value), " ", size), [values.get(value) ?? []].flat());
    }
    addBlank();
  };
  const read = () => {
    const filled = rows.filter(({ inputs }) => inputs.some((input) => input.value !== ""));
    if (filled.some(({ name }) => name() === "")) throw new Error(`${label}: a row has numbers, but names no group.`);
    const entries = filled.map(({ name, inputs: [low, high] }) => {
      return [name(), high ? [Number(low.value), Number(high.value || UNBOUNDED)] : Number(low.value)];
    });
    return filled.length > 0 ? Object.fromEntries(entries) : undefined;
  };
  return { element, read, list };
}
