import assert from "node:assert/strict";
import { test } from "node:test";

import { MARKUP, assertTidy, card, download, drop, painted, serve, visit } from "./support.js";

/** @import { TestContext } from "node:test" */

const NAMES = Array.from({ length: 40 }, (_, index) => `p${index}`);
/** @type {(header: string, row: (name: string, index: number) => string) => string} */
const table = (header, row) => [header || [], NAMES.map(row)].flat().join("\n");
/** p0 to p3 are called by all others. */
const CALLS = table("caller,callee", (name, index) => `${name},p${(index + 1) % 4}`);
const PEOPLE = table("name,gender,team", (name, index) => `${name},${"FM"[index % 2]},t${index % 5}`);

/**
 * @param {TestContext} t
 * @param {import("playwright-core").BrowserContextOptions} [options]
 */
async function emptyPage(t, options) {
  const engine = await serve(t, ["run"]);
  const { page, complaints } = await visit(t, engine.url, options);
  await page.getByRole("heading", { name: "Start from a file" }).waitFor();
  const [edges, nodes] = ["The edge file", "The node table"].map((name) => page.getByRole("group", { name }));
  return { engine, page, complaints, edges, nodes, load: page.getByRole("button", { name: "Load", exact: true }) };
}

test("two dropped files become a drawn shortlist, and a spreadsheet", async (t) => {
  const { engine, page, complaints, edges, nodes, load } = await emptyPage(t);
  await drop(page.locator("body"), { "a.csv": PEOPLE, "b.csv": CALLS });
  await edges.getByText("40 edge events").waitFor();
  await nodes.getByRole("columnheader", { name: "gender" }).waitFor();
  await page.getByText("The table has 40 of the 40 nodes").waitFor();
  assert.equal((await engine.get("stats")).seq, 0);

  await load.click();
  await page.getByText("The whole graph: 40 nodes and 40 edges").waitFor();
  assert.equal(await page.getByLabel("Groups").first().inputValue(), "gender (F, M)");
  await page.getByRole("button", { name: "Summarize" }).click();
  const summary = card(page, "summary");
  await summary.getByText("On the list 4").waitFor();
  await summary.getByText("Others reached 36").waitFor();
  for (const color of ["group-0", "group-1", "ink"]) assert((await painted(summary, color)) > 0, color);

  const rows = (await download(summary, "CSV")).trim().split("\n").slice(1);
  assert.deepEqual(rows.map((row) => row.split(",")[0]).sort(), ["p0", "p1", "p2", "p3"]);
  await assertTidy(page);
  assert.deepEqual(complaints, []);
});

test("a header that names the ends marks the edge file, and the two can be swapped", async (t) => {
  const { page, edges, nodes } = await emptyPage(t);
  const staff = table("name,manager,gender", (name, index) => `${name},p${(index + 7) % 40},${"FM"[index % 2]}`);
  await drop(page.locator("body"), { "a.csv": staff, "b.csv": CALLS });
  await edges.getByText("b.csv").waitFor();
  await page.getByRole("button", { name: "Swap the files" }).click();
  await nodes.getByText("b.csv").waitFor();
  assert.equal(await edges.locator(".file").textContent(), "a.csv");
});

test("of two edge files, neither is taken for the node table", async (t) => {
  const { page, edges, nodes } = await emptyPage(t);
  await drop(page.locator("body"), { "jan.csv": CALLS, "feb.csv": CALLS });
  await edges.getByText("40 edge events").waitFor();
  assert.match(await page.locator("#start-error").innerText(), /Both files hold edges.*feb\.csv/);
  assert.equal(await nodes.locator(".file").textContent(), "Drop it here");
});

test("a file with several readings is loaded in the one that is chosen, by keyboard", async (t) => {
  const { engine, page, complaints, edges, load } = await emptyPage(t);
  const text = table("", (_, index) => `${index % 7} ${(3 * index + 1) % 7} ${(5 * index + 3) % 7}`);
  const picking = page.waitForEvent("filechooser");
  await edges.getByLabel("Edge file", { exact: true }).press("Space");
  await (await picking).setFiles({ name: "ties.txt", mimeType: "text/plain", buffer: Buffer.from(text) });
  await edges.getByText("can be read in several ways").waitFor();
  assert(await load.isDisabled());
  await edges.getByRole("button", { name: "Columns: from, to, weight" }).press("Enter");
  await edges.getByRole("columnheader", { name: "weight" }).waitFor();
  await edges.getByRole("button", { name: "Columns: from, to, time" }).press("Enter");
  await edges.getByRole("columnheader", { name: "time" }).waitFor();
  await load.press("Enter");
  await page.getByText("no attribute here makes groups").waitFor();
  assert.match(await (await fetch(`${engine.url}v1/graph`)).text(), /"time":3/);
  assert.deepEqual(complaints, []);
});

test("each doubt of the engine's comes with a button that settles it", async (t) => {
  const { page, complaints, edges, nodes } = await emptyPage(t);
  /** @type {[typeof edges, string, string, string][]} */
  const cases = [
    [edges, "src,dst,date\na,b,03/04/2024\n", "Dates are day first", "2024-04-03"],
    [edges, table("user_id,book_id", (_, index) => `${index},${index % 3}`), "different kinds of thing", "book_id:2"],
    [edges, 'src,dst,weight\na,b,"1,234"\n', "Decimals follow a comma", "1.234"],
    [edges, "a b c\nb c\nc d e f\n", "Read as adjlist", "6 edge events"],
    [nodes, "1,5\n2,5\n", "No header", "name2"],
    [nodes, "name,team\nann,Red\nbob,red\n", "Merge values", "bobRed"],
  ];
  for (const [slot, text, choice, outcome] of cases) {
    await drop(slot, { "data.txt": text });
    await slot.getByRole("button", { name: choice }).click();
    await slot.locator(".verdict", { hasText: outcome }).waitFor();
  }
  await assertTidy(page);
  assert.deepEqual(complaints, []);
});

test("a node table whose ids are not those of the edges is caught before loading", async (t) => {
  const { page, edges, nodes } = await emptyPage(t);
  await drop(edges, { "calls.csv": CALLS });
  await drop(nodes, { "people.csv": table("id,login,gender", (name, index) => `${100 + index},${name},F`) });
  await page.getByText("the table has 0 of the 40 nodes").waitFor();
  await page.getByRole("button", { name: "Take login as the id, which has 40" }).click();
  await page.getByText("The table has 40 of the 40 nodes").waitFor();
});

test("bad lines and markup are shown as text, at a phone's width and in the dark", async (t) => {
  const { page, complaints, edges, nodes, load } = await emptyPage(t, {
    viewport: { width: 360, height: 700 },
    colorScheme: "dark",
  });
  const cell = `"${MARKUP.replaceAll('"', '""')}"`;
  await drop(edges, { [MARKUP]: `src,dst,weight\n${cell},p1,1\np1,p2,2\np2,p3,${cell}\n` });
  await drop(nodes, { "people.csv": table("name,team", (name, index) => `${name},${index % 2 ? cell : "x"}`) });
  await edges.getByText("1 line will be skipped").waitFor();
  await nodes.getByText("40 node events").waitFor();
  await assertTidy(page);
  await load.click();
  await page.getByText(`from ${MARKUP}, and skipped 1 bad line`).waitFor();
  await page.getByRole("button", { name: "Summarize" }).click();
  await card(page, "summary").locator(".keys").getByText(MARKUP).waitFor();
  assert.equal(await page.locator("img[src=x]").count(), 0);
  await assertTidy(page);
  assert.deepEqual(complaints, []);
});

test("what is no graph cannot be loaded", async (t) => {
  const { page, edges, load } = await emptyPage(t);
  for (const [text, reason] of [
    ["%PDF-1.7\n\0\0", "Cannot be read"],
    ["", "nothing to load"],
  ]) {
    await drop(edges, { "notes.csv": text });
    await edges.getByText(reason).waitFor();
    assert(await load.isDisabled());
  }
  await drop(edges, { a: CALLS, b: CALLS, c: CALLS });
  await page.getByRole("alert").getByText("one edge file and one node table").waitFor();
});
