// Whether the node table speaks of the nodes that the edges have. What is loaded cannot be taken back, so it is said before.

import { button, html } from "../../draw/dom.js";
import { clip, count, number } from "../../draw/words.js";
import { attributesOf, preview, remark } from "./preview.js";

/** @import { Slot } from "./slot.js" */

/** So many other columns are tried as the id. Each costs a reading of the table. */
const TRIED_COLUMNS = 8;

/**
 * @param {HTMLElement} place
 * @param {Slot} edges
 * @param {Slot} nodes
 * @param {AbortSignal} signal
 */
export async function drawOverlap(place, edges, nodes, signal) {
  place.replaceChildren();
  if (!edges.isReady || !nodes.isReady || !nodes.file || !edges.preview?.names || !nodes.preview?.names) return;
  const ends = new Set(edges.preview.names);
  const shared = (/** @type {string[] | null} */ names) => names?.filter((name) => ends.has(name)).length ?? 0;
  const matched = shared(nodes.preview.names);
  const text = `table has ${number(matched)} of the ${count(ends.size, "node")} in the edge file`;
  if (2 * matched >= Math.min(ends.size, nodes.preview.names.length))
    return place.append(html("p", {}, `The ${text}.`));

  place.append(remark("Warning", `the ${text}. The others will be in no group.`));
  for (const column of attributesOf(nodes.preview.sample).slice(0, TRIED_COLUMNS)) {
    const found = shared((await preview("nodes", nodes.file, { ...nodes.parameters, node_id: column }, signal)).names);
    if (signal.aborted) return;
    if (found <= 2 * matched) continue;
    const label = `Take ${clip(column, 40)} as the id, which has ${number(found)}`;
    place.append(
      html(
        "div",
        "choices",
        button(label, () => nodes.set("node_id", column)),
      ),
    );
  }
}
