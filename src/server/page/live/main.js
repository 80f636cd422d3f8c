// The page: ties the feed to the drawings, and asks for the token.

import { find } from "../draw/dom.js";
import { patch } from "../draw/patch.js";
import { token } from "./api.js";
import { drawViews, reveal } from "./board/board.js";
import { showSolve } from "./board/solve.js";
import { drawEngine } from "./engine.js";
import { Feed } from "./feed.js";
import { drawFeeds } from "./feeds.js";
import { connectForm, openForm } from "./form/form.js";
import { Overview } from "./start/overview.js";
import { drawStart, isLoadingFiles } from "./start/start.js";

/** Faster redrawing would only be harder to read. */
const FRAME_MS = 400;
const STATES = { connecting: "Connecting", live: "Live", lost: "Reconnecting", locked: "Locked", paused: "Paused" };

const status = find("#status", HTMLElement);
const pause = find("#pause", HTMLButtonElement);
const login = find("#login", HTMLFormElement);
const tokenInput = find("#token", HTMLInputElement);
const engine = find("#engine", HTMLElement);
const overview = new Overview(showView);

let [paused, frameDue, lastFrame] = [false, false, -Infinity];

const feed = new Feed(() => {
  if (frameDue) return;
  frameDue = true;
  setTimeout(draw, Math.max(0, lastFrame + FRAME_MS - performance.now()));
});

function draw() {
  [frameDue, lastFrame] = [false, performance.now()];
  const state = paused && feed.state === "live" ? "paused" : feed.state;
  if (document.body.dataset.state !== state) status.textContent = STATES[state];
  document.body.dataset.state = state;
  drawLogin(state === "locked");
  find("#monitor", HTMLElement).hidden = state === "locked" || !feed.history;
  if (paused || !feed.history) return;
  const tiles = drawEngine(feed.history);
  patch(engine.firstElementChild ?? engine.appendChild(tiles), tiles);
  const { stats, views } = feed.history;
  drawFeeds(stats.feeds ?? []);
  drawViews(feed.history, feed.latest);
  const isIdle = views.length === 0 && stats.nodes === 0 && !stats.feeds?.length;
  drawStart(isIdle);
  engine.hidden = isIdle && stats.rejected === 0;
  overview.draw(views.length === 0 && stats.nodes > 0 && !isLoadingFiles() ? stats : undefined);
}

/** @param {string} name A view that was just defined. */
function showView(name) {
  reveal(name);
  setPaused(false);
}

/** @param {boolean} locked */
function drawLogin(locked) {
  const appears = locked && login.hidden;
  login.hidden = !locked;
  find("#login-error", HTMLElement).textContent = locked && token.get() ? "The engine refused that token." : "";
  if (appears) tokenInput.focus();
}

/** @param {boolean} wanted */
function setPaused(wanted) {
  paused = wanted;
  pause.textContent = paused ? "Resume" : "Pause";
  draw();
}

login.addEventListener("submit", (event) => {
  event.preventDefault();
  token.set(tokenInput.value.trim());
  login.reset();
  feed.start();
});
pause.addEventListener("click", () => setPaused(!paused));
document.addEventListener("steered", () => setPaused(false));
find("#new", HTMLElement).addEventListener("click", () => openForm());
find("#monitor", HTMLElement).append(overview.element);
connectForm({ viewNames: () => feed.history?.views.map(({ name }) => name) ?? [], showView, showSolve });

// A hidden tab lets the engine sleep, and gives back one of the six connections that a browser allows it.
document.addEventListener("visibilitychange", () => (document.hidden ? feed.stop() : feed.start()));
if (!document.hidden) feed.start();
