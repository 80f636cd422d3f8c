// Numbers, times and queries as a person would write them.

const PLAIN = new Intl.NumberFormat("en", { maximumFractionDigits: 2 });
const SMALL = new Intl.NumberFormat("en", { maximumSignificantDigits: 4 });
const COMPACT = new Intl.NumberFormat("en", { notation: "compact", maximumSignificantDigits: 4 });
/** @type {[number, string][]} */
const UNITS = [
  [86400, "d"],
  [3600, "h"],
  [60, "min"],
  [1, "s"],
];
const REPEATED_OPTIONS = ["terminal", "include", "exclude", "edge_label"];
const SHOWN_OPTIONS = 16;
/** @type {Record<string, unknown>} */
const USUAL_OPTIONS = { method: "auto", seed: 0, effort: 1 };

/** @param {number} value */
export function number(value) {
  const size = Math.abs(value);
  if (size >= 1e15 || (size > 0 && size < 1e-5)) return value.toExponential(3);
  return (size < 10 ? SMALL : PLAIN).format(value);
}

/**
 * A number that must fit beside an axis.
 * @param {number} value
 */
export function compact(value) {
  return Math.abs(value) >= 1e4 && Math.abs(value) < 1e15 ? COMPACT.format(value) : number(value);
}

/**
 * @param {number} amount
 * @param {string} noun One whose plural adds an s.
 */
export function count(amount, noun) {
  return `${number(amount)} ${noun}${amount === 1 ? "" : "s"}`;
}

/** @param {number} share */
export function percent(share) {
  return `${number(Math.round(share * 1000) / 10)}%`;
}

/**
 * `2 h 5 min`: the two largest units.
 * @param {number} seconds
 */
export function duration(seconds) {
  const index = UNITS.findIndex(([unit]) => seconds >= unit);
  if (index < 0 || index === UNITS.length - 1) return `${number(seconds)} s`;
  const [[large, largeName], [small, smallName]] = UNITS.slice(index);
  const rest = Math.floor((seconds % large) / small);
  return `${number(Math.floor(seconds / large))} ${largeName}${rest > 0 ? ` ${rest} ${smallName}` : ""}`;
}

/** @param {number} seconds */
export function ago(seconds) {
  return seconds < 1 ? "now" : `${duration(seconds < 60 ? Math.floor(seconds) : seconds - (seconds % 60))} ago`;
}

/**
 * Times of this size are taken for dates, as in the command's text output.
 * @param {number} time
 */
export function looksLikeDate(time) {
  return time >= 1e8;
}

/**
 * `2024-03-18 08:00:00` in UTC, or the bare number.
 * @param {number} time
 * @param {boolean} asDate
 */
export function moment(time, asDate) {
  const date = new Date(time * 1000);
  return asDate && !Number.isNaN(date.getTime()) ? date.toISOString().replace("T", " ").slice(0, -5) : number(time);
}

/**
 * @param {string} text
 * @param {number} length
 */
export function clip(text, length) {
  return text.length > length ? `${text.slice(0, length - 1).replace(/[\ud800-\udbff]$/, "")}…` : text;
}

/**
 * A query in the words of the command line, less the search options that were left alone.
 * @param {import("./card.js").Query} query
 */
export function command({ kind, ...options }) {
  const words = Object.entries(options).flatMap(([name, value]) => {
    const flag = `--${name.replaceAll("_", "-")}`;
    if (value === USUAL_OPTIONS[name] || value === null || value === false) return [];
    if (value === true) return [flag];
    if (REPEATED_OPTIONS.includes(name)) return [value].flat().map((each) => `${flag} ${each}`);
    if (name === "evaluate") return [`${flag} …`];
    if (name === "among") {
      return Object.entries(value ?? {}).flatMap(([attr, all]) => [all].flat().map((one) => `${flag} ${attr}=${one}`));
    }
    if (typeof value !== "object" || Array.isArray(value)) return [`${flag} ${value}`];
    return Object.entries(value).map(([group, setting]) => `${flag} ${group}=${[setting].flat().join("..")}`);
  });
  return [
    kind,
    ...words.slice(0, SHOWN_OPTIONS).map((word) => clip(word, 80)),
    ...(words.length > SHOWN_OPTIONS ? ["…"] : []),
  ];
}
