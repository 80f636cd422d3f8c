// The other ways to read a file that the engine's messages offer. They name them as the command's options.

/** @import { Option } from "../openapi.js" */

/** @typedef {{ option: string, value: string, label: string }} Choice */

const QUOTED = /"(?:\\.|[^"\\])*"/g;
/** An option, after the word that introduces one to try, with what may be its value. Quoted text is the user's. */
const NAMED = /"(?:\\.|[^"\\])*"|--([a-z-]+)(?: (?:"([^"]*)"|([^\s;]*[^\s;,])))?/g;
/** @type {Record<string, RegExp>} What tells a value from the next word of the sentence, or from a placeholder. */
const VALUES = {
  columns: /^(?!.*=(NAME|KEY)\b)(?=.*src)(?=.*dst)/,
  node_columns: /^id(,|$)/,
  format: /^(adjlist|matrix|graphml|gexf|gml|pajek|node-link|konect|dimacs|steinlib|matrix-market|jsonl)$/,
  header: /^(yes|no)$/,
  date_format: /^(day-first|month-first|%.*)$/,
  time_unit: /^(s|ms|us|ns|min|h|d|spreadsheet)$/,
  decimal_mark: /^(point|comma)$/,
};
/** @type {Record<string, string>} */
const ROLES = { src: "from", dst: "to", _: "(skip)" };
/** @type {Record<string, (value: string) => string>} */
const LABELS = {
  columns: (value) => {
    const parts = value.split(",").map((part) => part.replace(/^\w+/, (role) => ROLES[role] ?? role));
    return value.includes("=")
      ? parts.map((part) => part.replace("=", ": ")).join(", ")
      : `Columns: ${parts.join(", ")}`;
  },
  node_columns: () => "No header: the first column is the id",
  header: (value) => (value === "yes" ? "The first row is a header" : "The first row is an edge"),
  date_format: (value) => `Dates are ${value.replace("-", " ")}`,
  time_unit: (value) => (value === "spreadsheet" ? "Times are spreadsheet dates" : `Times are in ${value}`),
  decimal_mark: (value) => `Decimals follow a ${value}`,
  format: (value) => `Read as ${value}`,
  bipartite: () => "The ends are different kinds of thing",
  fold_case: () => "Merge values that differ in case",
};

/**
 * @param {string} message
 * @param {Option[]} options
 * @returns {{ choices: Choice[], named: string[] }} What it offers, and all the options that it names.
 */
export function offersOf(message, options) {
  const found = [...message.matchAll(NAMED)].flatMap(([, flag, quoted, plain]) => {
    const option = options.find(({ name }) => name === flag?.replaceAll("-", "_"));
    return option ? { option, value: option.shape === "flag" ? "true" : (quoted ?? plain ?? "") } : [];
  });
  // A message that tells of the reading that was taken offers no other.
  const choices = (message.startsWith("the columns are read as") ? [] : found)
    .filter(({ option, value }) => option.shape === "flag" || VALUES[option.name]?.test(value))
    .map(({ option: { name }, value }) => ({ option: name, value, label: LABELS[name]?.(value) ?? name }));
  const named = found.map(({ option }) => option.name);
  if (named.includes("member")) {
    const members = (message.match(QUOTED) ?? []).map((text) => text.slice(1, -1).replace(/\\(["\\'])/g, "$1"));
    choices.push(...members.map((value) => ({ option: "member", value, label: `Read ${value}` })));
  }
  return { choices, named };
}
