// A report's script: draws the result that the file carries.

import { KINDS, card, download, drawResult } from "./card.js";
import { button, find } from "./dom.js";

/** @type {import("./card.js").Result} */
const result = JSON.parse(find("#result", HTMLScriptElement).text);
const { title, purpose } = KINDS[result.kind];
const { element, body, caption } = card(title, result.query, [button("Download", () => download(result.kind, result))]);
body.replaceWith(drawResult(result));
caption.textContent = `${purpose}. To check it, give the download and the input to equigraph verify.`;
find("main", HTMLElement).append(element);
