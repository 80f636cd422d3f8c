import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";

import { MARKUP, assertTidy, card, lines, ring, run, scratch, serve, visit } from "./support.js";

/** @import { Page } from "playwright-core" */

const TEAM = ["--view", "team=summarize --group-by gender --size 2"];

/** @type {(page: Page, label: string, value: string) => Promise<void>} */
const tileShows = (page, label, value) =>
  page.locator(".tile", { hasText: label }).getByText(value, { exact: true }).waitFor();

/** @type {(page: Page, state: string) => Promise<void>} */
const statusIs = (page, state) => page.getByRole("status").getByText(state).waitFor();

/** A hub that is worth more than anyone on the ring. */
const newcomer = [
  { op: "node", id: "zoe", attrs: { gender: "F" } },
  ...[1, 2, 3, 4, 5, 6, 7].map((dst) => ({ op: "edge", src: "zoe", dst })),
];

test("a posted event changes the page, and a page opened late has the history", async (t) => {
  const engine = await serve(t, ["run", ...TEAM]);
  const { page, complaints } = await visit(t, engine.url);
  await card(page, "team").getByText("Infeasible").waitFor();
  await engine.post(...ring());
  await card(page, "team").getByText("After 18 events").waitFor();
  await engine.post(...newcomer, "{not an event");
  await card(page, "team").locator(".entered", { hasText: "zoe" }).waitFor();
  await tileShows(page, "Nodes", "14");
  await tileShows(page, "Rejected lines", "1");

  await page.reload();
  await card(page, "team").locator(".entered", { hasText: "zoe" }).waitFor();
  await card(page, "team").locator(".times", { hasText: "ago" }).waitFor();
  await assertTidy(page);
  assert.deepEqual(complaints, []);
});

test("a paused page holds still", async (t) => {
  const engine = await serve(t, ["run", ...TEAM]);
  const { page } = await visit(t, engine.url);
  await tileShows(page, "Nodes", "0");
  await page.getByRole("button", { name: "Pause" }).click();
  await engine.post(...ring());
  for (let polls = 0; polls < 3; polls += 1) await page.waitForResponse(/history/);
  await tileShows(page, "Nodes", "0");
  await page.getByRole("button", { name: "Resume" }).click();
  await tileShows(page, "Nodes", "6");
});

test("a view is added by keyboard, downloaded and dropped", async (t) => {
  const engine = await serve(t, ["run"]);
  await engine.post(...ring());
  const { page, complaints } = await visit(t, engine.url);
  await page.getByText("No views yet").waitFor();
  for (const key of ["Tab", "Tab", "Tab", "Enter"]) await page.keyboard.press(key);
  await page.getByLabel("F: least").fill("2");
  await page.getByLabel("M: most").fill("1");
  await page.getByLabel("Nodes to select").fill("3");
  await page.getByLabel("View name").fill("équipe");
  await page.keyboard.press("Enter");
  await card(page, "équipe").getByText("0 to 1 allowed").waitFor();

  const downloaded = page.waitForEvent("download");
  await page.getByRole("button", { name: "Download" }).click();
  run(["verify", await (await downloaded).path(), "-"], lines(ring()));

  page.on("dialog", (dialog) => dialog.accept());
  await page.getByRole("button", { name: "Drop" }).click();
  await page.getByText("No views yet").waitFor();
  assert.deepEqual(complaints, []);
});

test("each problem is solved once from the form as it opens, with every method that it offers", async (t) => {
  const engine = await serve(t, ["run"]);
  await engine.post(...ring());
  const { page, complaints } = await visit(t, engine.url);
  for (const title of ["Summary", "Schedule", "Labels", "Timeline", "Path"]) {
    await page.getByRole("button", { name: "New query" }).click();
    await page.getByRole("radio", { name: title }).check();
    const methods = await page.getByLabel("Method", { exact: true }).locator("option").allTextContents();
    const asked = page.waitForRequest(/v1\/solve/);
    await page.getByRole("button", { name: "Solve once" }).click();
    await card(page, title).locator(".figures").waitFor();
    await card(page, title).getByText("The whole graph: 6 nodes and 6 edges").waitFor();
    const query = (await asked).postDataJSON();
    for (const method of methods) {
      const response = await fetch(`${engine.url}v1/solve`, {
        method: "POST",
        body: JSON.stringify({ ...query, method }),
      });
      assert.equal(response.status, 200, await response.text());
    }
  }
  await assertTidy(page);
  await card(page, "Path").getByRole("button", { name: "Close" }).click();
  assert.equal(await page.getByRole("article").count(), 4);
  assert.deepEqual(complaints, []);
});

test("the form has a field for every option of the commands", async (t) => {
  const engine = await serve(t, ["run"]);
  const { page } = await visit(t, engine.url);
  const { schemas } = (await engine.get("openapi.json")).components;
  await page.getByRole("button", { name: "New query" }).click();
  for (const { properties } of schemas.Query.oneOf) {
    const kind = properties.kind.const;
    await page.locator(`#kinds [value=${kind}]`).check();
    const options = Object.keys(properties).filter((name) => name !== "kind");
    assert(options.includes("seed"));
    assert.equal(await page.locator("dialog .fields > *").count(), options.length, kind);
  }
});

test("editing a view keeps every option that was not touched", async (t) => {
  const views = {
    team: "summarize --group-by gender,age --bands 30 --bounds F,30+=1..2 --size 3 --among gender=F --among gender=M --include 'a, b' --pattern-attrs age,gender --utility sum:age --curve --seed 5",
    plan: "schedule --group-by gender --terminal bob --terminal cat --quota F=2 --quota X=0 --direction from --alpha 0.25",
    route: "path --group-by gender --from bob --to dan --groups F,M --max-ratio 2.5 --timed --weigh contacts",
  };
  const engine = await serve(t, [
    "run",
    ...Object.entries(views).flatMap(([name, view]) => ["--view", `${name}=${view}`]),
  ]);
  await engine.post(...ring("a, b"), { op: "node", id: "a, b", attrs: { age: 31 } });
  const before = (await engine.get("views")).views;
  const { page, complaints } = await visit(t, engine.url);
  for (const { name, query } of before) {
    await card(page, name).getByRole("button", { name: "Edit" }).click();
    await page.locator("#more").evaluate((more) => more.setAttribute("open", ""));
    await page.getByLabel("Effort").fill("2");
    const replaced = page.waitForResponse((response) => response.request().method() === "PUT");
    await page.getByRole("button", { name: "Replace view" }).click();
    assert.deepEqual((await (await replaced).json()).query, { ...query, effort: 2 });
  }
  assert.deepEqual(complaints, []);
});

test("a broker that is away and each partition's lag are shown", async (t) => {
  const engine = await serve(t, ["run"]);
  const { page } = await visit(t, engine.url);
  const partitions = [0, 1].map((partition) => ({ partition, offset: 12, lag: 1500 * partition }));
  const feeds = [
    { name: "kafka://broker/calls", role: "input", connected: true, error: null, partitions },
    { name: "kafka://broker/answers", role: "publish", connected: false, error: MARKUP, partitions: [] },
  ];
  const history = await engine.get("history");
  await page.route(/v1\/history/, (route) =>
    route.fulfill({ json: { ...history, stats: { ...history.stats, feeds } } }),
  );
  for (const text of ["calls: connected, 1,500 records behind", "partition 1: lag 1,500", "broker is away", MARKUP]) {
    await page.getByRole("region", { name: "Feeds" }).getByText(text).waitFor();
  }
  assert(await page.getByText("Start from a file").isHidden());
});

test("a query that is refused, and a view that fails, say why", async (t) => {
  const engine = await serve(t, ["run", "--view", "labels=select --budget 1"]);
  await engine.post(...ring(), { op: "edge", src: "ann", dst: "bob", weight: -1 });
  const { page } = await visit(t, engine.url);
  await card(page, "labels")
    .locator(".notice", { hasText: /failed.*negative/ })
    .waitFor();
  await page.getByRole("button", { name: "New query" }).click();
  await page.getByLabel("F: least").fill("3");
  await page.getByLabel("F: most").fill("1");
  await page.getByRole("button", { name: "Add view" }).click();
  await page.getByRole("alert").getByText("runs backwards").waitFor();
});

test("a name full of markup is shown as typed", async (t) => {
  const engine = await serve(t, ["run"]);
  await engine.post(...ring(MARKUP, `${MARKUP}!`));
  const queries = {
    summarize: { group_by: "gender", size: 6 },
    schedule: { group_by: "gender", terminal: [MARKUP] },
    select: { budget: 6 },
    timeline: {},
    path: { group_by: "gender", from: MARKUP, to: "dan" },
  };
  const { page, complaints } = await visit(t, engine.url, { viewport: { width: 360, height: 700 } });
  for (const [kind, options] of Object.entries(queries)) {
    await fetch(`${engine.url}v1/views/${kind}`, { method: "PUT", body: JSON.stringify({ kind, ...options }) });
    await card(page, kind).locator(".body").getByText(MARKUP).first().waitFor({ state: "attached" });
  }
  await page.getByRole("button", { name: "New query" }).click();
  await page.getByRole("dialog").getByText(`${MARKUP}!`, { exact: true }).waitFor();
  assert.equal(await page.locator("img[src=x]").count(), 0);
  assert.equal(await page.title(), "equigraph");
  await assertTidy(page);
  assert.deepEqual(complaints, []);
});

test("the page asks for the token, and keeps it", async (t) => {
  const file = join(scratch(t), "token");
  writeFileSync(file, "sesame\n");
  const engine = await serve(t, ["run", "--token-file", file, ...TEAM]);
  const { page } = await visit(t, engine.url);
  await page.getByLabel("Token").fill("barley");
  await page.keyboard.press("Enter");
  await page.getByText("refused that token").waitFor();
  await page.getByLabel("Token").fill("sesame");
  await page.keyboard.press("Enter");
  await card(page, "team").getByText("After 0 events").waitFor();
  await page.reload();
  await card(page, "team").getByText("After 0 events").waitFor();
});

test("the page finds an engine that was restarted", async (t) => {
  const first = await serve(t, ["run", ...TEAM]);
  await first.post(...ring());
  const { page, complaints } = await visit(t, first.url);
  await tileShows(page, "Nodes", "6");
  await first.stop();
  await statusIs(page, "Reconnecting");
  await serve(t, ["run", "--view", "other=timeline"], first.address);
  await statusIs(page, "Live");
  await card(page, "other").getByText("no contacts").waitFor();
  assert.equal(await page.getByRole("article").count(), 1);
  assert.deepEqual(
    complaints.filter((text) => !text.includes("net::ERR_")),
    [],
  );
});

test("the demo draws all five views, in light and in dark at a phone's width", async (t) => {
  const engine = await serve(t, ["demo"]);
  const { page, complaints } = await visit(t, engine.url);
  for (const drawing of [".pattern", ".tree .shape", ".select .chip", ".intervals .label", ".route li"]) {
    await page.locator(drawing).first().waitFor();
  }
  await assertTidy(page);
  await page.getByRole("application").nth(4).waitFor();
  const ground = () => page.evaluate(() => getComputedStyle(document.body).backgroundColor);
  const light = await ground();
  await page.emulateMedia({ colorScheme: "dark" });
  await page.setViewportSize({ width: 360, height: 700 });
  assert.notEqual(await ground(), light);
  await assertTidy(page);
  assert.deepEqual(complaints, []);
});
