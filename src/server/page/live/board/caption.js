// The line under a card, which says what state of the graph it reflects.

import { count, looksLikeDate, moment } from "../../draw/words.js";

/** @param {{ seq: number, time?: number | null }} update */
export function caption({ seq, time }) {
  const at = typeof time === "number" ? `, at ${moment(time, looksLikeDate(time))}` : "";
  return `After ${count(seq, "event")}${at}`;
}
