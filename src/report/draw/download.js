// Saving a result: whole as JSON, or its list as CSV with the columns that `--csv` gives.

import { html } from "./dom.js";

/** @typedef {(string | number | undefined)[][]} Table */

/**
 * @param {string} file
 * @param {string} type
 * @param {string} text
 */
function save(file, type, text) {
  const href = URL.createObjectURL(new Blob([text], { type }));
  html("a", { href, download: file }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

/**
 * A file that `equigraph verify` can check.
 * @param {string} name
 * @param {unknown} result
 */
export function saveJson(name, result) {
  save(`${name}.json`, "application/json", `${JSON.stringify(result)}\n`);
}

/**
 * Keeps a spreadsheet from taking text for a formula, also one that splits cells at semicolons or tabs.
 * @param {string[]} cells
 */
function guarded(cells) {
  const couldCall = cells.some((cell) => /[(|!]/.test(cell));
  return cells.map((cell, column) => {
    const isNumber = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i.test(cell) && !(column === 0 && couldCall);
    return isNumber ? cell : cell.replace(/(?<=^|[;\t\n\r])(?=[\s"]*[=+\-@])/g, "'");
  });
}

/**
 * @param {string} name
 * @param {Table} table
 */
export function saveCsv(name, table) {
  const quoted = (/** @type {string} */ cell) => (/[",\n\r]/.test(cell) ? `"${cell.replaceAll('"', '""')}"` : cell);
  const lines = table.map((row) => guarded(row.map((cell) => String(cell ?? ""))).map(quoted));
  // Without the byte-order mark, Excel misreads names that are not ASCII.
  save(`${name}.csv`, "text/csv", `\ufeff${lines.map((cells) => `${cells.join()}\n`).join("")}`);
}
