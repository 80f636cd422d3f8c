// An engine and a browser for a test, both gone when it ends.

import assert from "node:assert/strict";
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, join } from "node:path";
import { createInterface } from "node:readline";
import { after } from "node:test";
import { fileURLToPath } from "node:url";

import { chromium } from "playwright-core";

/** @import { TestContext } from "node:test" */
/** @import { Browser, BrowserContextOptions, Locator, Page } from "playwright-core" */

const inProject = (/** @type {string} */ path) => fileURLToPath(new URL(`../../${path}`, import.meta.url));
const EQUIGRAPH = process.env.EQUIGRAPH || inProject("target/debug/equigraph");
/** Only a test that would otherwise hang ever waits this long. */
const PATIENCE_MS = 60_000;

export const MARKUP = `</script><img src=x onerror="document.title='hit'"><b>&amp;<!--`;

/** @type {Promise<Browser> | undefined} */
let browser;
after(async () => (await browser)?.close());

function launch() {
  const onPath = (process.env.PATH ?? "").split(delimiter).map((folder) => join(folder, "chromium"));
  const executablePath = process.env.CHROMIUM || onPath.find(existsSync);
  assert(executablePath, "no browser: install chromium, or set CHROMIUM to its path");
  const quiet = ["quic", "gpu", "background-networking", "component-update", "sync"];
  return chromium.launch({ executablePath, args: quiet.map((feature) => `--disable-${feature}`) });
}

/**
 * Opens a page. Its console errors, exceptions and requests to other places are collected in `complaints`.
 * @param {TestContext} test
 * @param {string} url
 * @param {BrowserContextOptions} [options]
 */
export async function visit(test, url, options) {
  const context = await (await (browser ??= launch())).newContext(options);
  test.after(() => context.close());
  context.setDefaultTimeout(PATIENCE_MS);
  const page = await context.newPage();
  /** @type {string[]} */
  const complaints = [];
  page.on("console", (message) => ["error", "warning"].includes(message.type()) && complaints.push(message.text()));
  page.on("pageerror", (error) => complaints.push(`exception: ${error.stack}`));
  page.on("request", (request) => {
    if (![url, "data:", "blob:"].some((own) => request.url().startsWith(own))) complaints.push(request.url());
  });
  if (process.env.FROM_SOURCE && url.startsWith("http")) await serveSource(page, url);
  await page.goto(url);
  return { page, complaints };
}

/**
 * Takes the page's files from the working tree, which saves a build after each edit.
 * @param {Page} page
 * @param {string} url
 */
async function serveSource(page, url) {
  await page.route(url, async (route) =>
    route.fulfill({ response: await route.fetch(), body: readFileSync(inProject("src/server/page/index.html")) }),
  );
  await page.route(`${url}assets/**`, (route) => {
    const file = route.request().url().slice(`${url}assets/`.length);
    return route.fulfill({ path: inProject(`src/${file.startsWith("live/") ? "server/page" : "report"}/${file}`) });
  });
}

/**
 * Starts a command that serves HTTP, by default on a free port.
 * @param {TestContext} test
 * @param {string[]} command
 */
export async function serve(test, command, address = "127.0.0.1:0") {
  const child = spawn(EQUIGRAPH, [...command, "--quiet", "--json", "--http", address], {
    stdio: ["ignore", "pipe", "inherit"],
  });
  const ended = once(child, "exit");
  const stop = () => (child.kill(), ended);
  test.after(stop);
  const [ready] = await Promise.race([once(createInterface(child.stdout), "line"), ended]);
  const { http } = JSON.parse(ready);
  const url = `http://${http}/`;
  /** @param {(object | string)[]} events */
  const post = async (...events) => {
    const response = await fetch(`${url}v1/events`, { method: "POST", body: lines(events) });
    assert.equal(response.status, 200, await response.text());
  };
  const get = async (/** @type {string} */ path) => (await fetch(`${url}v1/${path}`)).json();
  return { url, address: String(http), post, get, stop };
}

/** @param {(object | string)[]} events */
export function lines(events) {
  return events.map((event) => `${typeof event === "string" ? event : JSON.stringify(event)}\n`).join("");
}

/**
 * Runs a command to its end, and returns what it printed.
 * @param {string[]} command
 */
export function run(command, input = "") {
  return execFileSync(EQUIGRAPH, ["--quiet", ...command], {
    input,
    stdio: "pipe",
    encoding: "utf8",
    maxBuffer: 1 << 28,
  });
}

/** @param {TestContext} test */
export function scratch(test) {
  const folder = mkdtempSync(join(tmpdir(), "equigraph-"));
  test.after(() => rmSync(folder, { recursive: true }));
  return folder;
}

/**
 * A ring of six nodes in two groups, with two contacts on each link. The first node and its group are as given.
 */
export function ring(first = "ann", group = "F") {
  const names = [first, "bob", "cat", "dan", "eve", "fay"];
  return names.flatMap((id, index) => [
    { op: "node", id, attrs: { gender: index % 2 === 0 ? group : "M" } },
    ...[0, 1].map((lap) => ({ op: "edge", src: id, dst: names[(index + 1) % 6], time: 10 * lap + index })),
  ]);
}

/**
 * @param {Page} page
 * @param {string} name
 */
export function card(page, name) {
  return page.getByRole("article", { name, exact: true });
}

/**
 * Drops files on an element, as from the desktop.
 * @param {Locator} target
 * @param {Record<string, string>} files Each one's text, by name.
 */
export async function drop(target, files) {
  const dataTransfer = await target.page().evaluateHandle((files) => {
    const transfer = new DataTransfer();
    for (const [name, text] of Object.entries(files)) transfer.items.add(new File([text], name));
    return transfer;
  }, files);
  for (const type of ["dragover", "drop"]) await target.dispatchEvent(type, { dataTransfer });
}

/**
 * Presses a button, and returns the text of the file that it saves.
 * @param {Locator} within
 * @param {string} name
 */
export async function download(within, name) {
  const started = within.page().waitForEvent("download");
  await within.getByRole("button", { name, exact: true }).click();
  return readFileSync(await (await started).path(), "utf8");
}

/**
 * Once a drawing has come to rest, how many of its pixels have a colour of the style sheet.
 * @param {Locator} within
 * @param {string} color
 * @param {"base" | "emphasis"} layer
 */
export async function painted(within, color, layer = "base") {
  const canvas = within.locator(`.picture[aria-busy=false] canvas.${layer}`);
  return canvas.evaluate((/** @type {HTMLCanvasElement} */ canvas, color) => {
    const copy = /** @type {OffscreenCanvasRenderingContext2D} */ (
      new OffscreenCanvas(canvas.width, canvas.height).getContext("2d")
    );
    copy.drawImage(canvas, 0, 0);
    copy.fillStyle = getComputedStyle(canvas).getPropertyValue(`--${color}`);
    copy.fillRect(0, 0, 1, 1);
    const pixels = new Uint32Array(copy.getImageData(0, 0, canvas.width, canvas.height).data.buffer);
    return pixels.filter((pixel) => pixel === pixels[0]).length - 1;
  }, color);
}

/**
 * Chooses a node of a drawing by its name, and returns what is then said of it.
 * @param {Locator} within
 * @param {string} name
 */
export async function inspect(within, name) {
  await within.getByLabel("Find a node").fill(name);
  await within.getByLabel("Find a node").press("Enter");
  await within.locator(".inspector h3").getByText(name, { exact: true }).waitFor();
  return within.locator(".inspector");
}

/**
 * Fails if the page is wider than its window, or shows a value that was never computed.
 * @param {Page} page
 */
export async function assertTidy(page) {
  assert.equal(await page.evaluate(() => document.documentElement.scrollWidth - innerWidth), 0);
  assert.doesNotMatch(await page.locator("main").innerHTML(), /NaN|undefined|Infinity|\[object/);
}
