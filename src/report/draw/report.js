// A report's script: draws the result that the file carries.

import { Card, KINDS } from "./card.js";
import { find } from "./dom.js";

/** @type {import("./card.js").Result} */
const result = JSON.parse(find("#result", HTMLScriptElement).text);
const { title, purpose } = KINDS[result.kind];
const card = new Card(title, result.kind);
card.offerDownloads(() => result);
card.showResult(result);
card.network.showGraph(JSON.parse(find("#neighborhood", HTMLScriptElement).text));
card.caption.textContent = `${purpose}. To check it, give the download and the input to equigraph verify.`;
find("main", HTMLElement).append(card.element);

// In a notebook the report is a frame, which it can make as tall as itself unless that is sandboxed.
document.body.classList.toggle("framed", window.parent !== window);
const frame = /** @type {HTMLElement | null} */ (window.frameElement);
if (frame)
  new ResizeObserver(() => (frame.style.height = `${document.body.offsetHeight + 1}px`)).observe(document.body);
