import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { pathToFileURL } from "node:url";

import { MARKUP, assertTidy, download, inspect, lines, painted, ring, run, scratch, visit } from "./support.js";

/**
 * Solves with `--html`, and opens the file with no network.
 * @param {import("node:test").TestContext} t
 * @param {string[]} command
 * @param {string} input
 */
async function report(t, command, input) {
  const file = join(scratch(t), "report.html");
  const result = JSON.parse(run([...command, "-", "--json", "--html", file], input));
  const { page, complaints } = await visit(t, pathToFileURL(file).href, { offline: true });
  await page.locator(".figures").waitFor();
  await assertTidy(page);
  assert.deepEqual(complaints, []);
  return { page, result };
}

for (const command of [
  ["summarize", "--group-by", "gender", "--size", "6"],
  ["schedule", "--group-by", "gender", "--terminal", MARKUP],
  ["select", "--budget", "5"],
  ["timeline"],
  ["path", "--group-by", "gender", "--from", MARKUP, "--to", "dan"],
]) {
  test(`a ${command[0]} report shows markup as typed, and carries its result`, async (t) => {
    const { page, result } = await report(t, command, lines(ring(MARKUP, `${MARKUP}!`)));
    assert((await page.locator(".body").textContent())?.includes(MARKUP));
    assert.equal(await page.title(), `${command[0]} · equigraph`);
    const card = page.getByRole("article");
    assert.deepEqual(JSON.parse(await download(card, "Download")), result);
    assert((await painted(card, "ink")) > 0);
    await (await inspect(card, MARKUP)).getByText(`${MARKUP}!`, { exact: true }).waitFor();
  });

  test(`a ${command[0]} report's CSV is that of --csv`, async (t) => {
    const input = lines([
      ...ring(MARKUP, '=1+1,"é"'),
      { op: "edge", src: "@cat;=1", dst: "-5", time: 0.25 },
      { op: "edge", src: "-5", dst: "cat", time: 3 },
    ]);
    const { page } = await report(t, command, input);
    const saved = await download(page.getByRole("article"), "CSV");
    assert.equal(saved, `\ufeff${run([...command, "-", "--csv"], input)}`);
  });
}

test("several reports in one document, as in a notebook, each draw their own", async (t) => {
  const [folder, names] = [scratch(t), ["ann", "zoe"]];
  const frames = names.map((name) => {
    run(["summarize", "-", "--group-by", "gender", "--size", "2", "--html", join(folder, name)], lines(ring(name)));
    const text = readFileSync(join(folder, name), "utf8").replaceAll("&", "&amp;").replaceAll('"', "&quot;");
    return `<iframe id="${name}" width="900" srcdoc="${text}"></iframe>`;
  });
  writeFileSync(join(folder, "notebook.html"), `<!doctype html><meta charset="utf-8">${frames.join("")}`);
  const { page, complaints } = await visit(t, pathToFileURL(join(folder, "notebook.html")).href, { offline: true });
  for (const name of names) {
    const card = page.frameLocator(`#${name}`).getByRole("article");
    await inspect(card, name);
    assert((await painted(card, "group-0")) > 0);
  }
  assert.deepEqual(complaints, []);
});

test("a small schedule shows every activation, whichever way the data travels", async (t) => {
  const grid = run(["generate", "grid", "--nodes", "25"]);
  for (const options of ["--direction to", "--direction from", "--terminal 24 --terminal 4 --reach 3"]) {
    const { page, result } = await report(t, `schedule --group-by group --terminal 0 ${options}`.split(" "), grid);
    assert.equal(await page.locator(".tree .link").count(), result.activations.length);
  }
});

test("a large result shows its most telling part, and says so", async (t) => {
  const line = run(["generate", "line", "--nodes", "3000"]);
  for (const [command, admission] of [
    ["path --group-by group --from 0 --to 2999 --max-spread 3000", "Showing the 40 first and last stops of 3,000"],
    ["schedule --group-by group --terminal 0 --alpha 1", "Showing the 24 busiest activations of 2,999"],
    ["timeline", "Showing the 30 longest intervals"],
  ]) {
    const { page } = await report(t, command.split(" "), line);
    await page.getByText(admission).waitFor();
    await page.getByText(/Only the part around the answer is drawn.* of 3,000 nodes/).waitFor();
  }
});
