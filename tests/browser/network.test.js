import assert from "node:assert/strict";
import { test } from "node:test";

import { assertTidy, card, inspect, painted, ring, run, serve, visit } from "./support.js";

/** @import { TestContext } from "node:test" */

/** Two stars, whose hubs are worth most, and a pair that neither reaches. */
const STARS = [
  ...Object.entries({ ann: "F", bob: "M", cat: "F", dan: "M" }).map(([id, gender]) => ({
    op: "node",
    id,
    attrs: { gender },
  })),
  ...[1, 2, 3, 4, 5, 6, 7, 8].map((dst) => ({ op: "edge", src: dst <= 4 ? "ann" : "bob", dst })),
  { op: "edge", src: "cat", dst: "dan" },
];

/**
 * @param {TestContext} t
 * @param {string} query
 * @param {(object | string)[]} events
 */
async function view(t, query, events) {
  const engine = await serve(t, ["run", "--view", `it=${query}`]);
  await engine.post(...events);
  await engine.get(`views/it?min_seq=${(await engine.get("stats")).seq}`);
  const { page, complaints } = await visit(t, engine.url);
  await card(page, "it").getByRole("application").waitFor();
  return { engine, page, complaints, shown: card(page, "it") };
}

test("a node says why it is on the list or not, and can be excluded and included", async (t) => {
  const { engine, page, complaints, shown } = await view(
    t,
    "summarize --group-by gender --size 2 --bounds F=1..1 --bounds M=1..1",
    STARS,
  );
  await shown.getByText("Not reached 2").waitFor();
  await (await inspect(shown, "cat")).getByText(/Not on the list.*Adding it would reach 1 more/).waitFor();
  await shown
    .locator(".inspector")
    .getByText(/nearest/)
    .waitFor();
  const inspector = await inspect(shown, "ann");
  await inspector.getByText(/On the list by pattern 1.*It reaches 4 nodes/).waitFor();

  await inspector.getByRole("button", { name: "Exclude" }).click();
  await inspector.getByText("because it was excluded").waitFor();
  assert.deepEqual((await engine.get("views/it")).result.selected, ["bob", "cat"]);
  await (await inspect(shown, "dan")).getByRole("button", { name: "Include" }).click();
  await inspector.getByText("because it was included").waitFor();
  await (await inspect(shown, "ann")).getByRole("button", { name: "Stop excluding" }).click();
  await inspector.getByText("On the list").waitFor();
  assert.deepEqual((await engine.get("views/it")).result.selected, ["ann", "dan"]);

  await shown.getByRole("button", { name: "Curve" }).click();
  await shown.getByText("What each further pattern buys").waitFor();
  await assertTidy(page);
  assert.deepEqual(complaints, []);
});

test("pointing at a rule lights up its nodes, and the pointer and the arrow keys choose one", async (t) => {
  const { page, shown } = await view(t, "summarize --group-by gender --size 2", STARS);
  assert.equal(await painted(shown, "group-0", "emphasis"), 0);
  await shown
    .locator("[data-pattern]")
    .first()
    .hover({ position: { x: 3, y: 3 } });
  await shown.locator(".picture.faded").waitFor();
  assert((await painted(shown, "group-0", "emphasis")) > 0);

  const [picture, chosen] = [shown.getByRole("application"), shown.locator(".inspector h3")];
  await picture.press("ArrowLeft");
  assert.match(String(await chosen.textContent()), /^(ann|bob)$/);
  const visited = new Set();
  for (const key of ["ArrowLeft", "ArrowUp", "ArrowRight", "ArrowDown"]) {
    await picture.press(key);
    visited.add(await chosen.textContent());
  }
  assert(visited.size > 1);
  await picture.press("Escape");
  await chosen.waitFor({ state: "detached" });

  const spot = await picture.evaluate((element) => {
    const { left, top, width, height } = element.getBoundingClientRect();
    for (let at = 0; at < width * height; at += 97) {
      const pointer = { clientX: left + (at % width), clientY: top + at / width };
      element.dispatchEvent(new PointerEvent("pointermove", pointer));
      if (element.matches(".pointing") && at % width > 5 && at / width > 5) return pointer;
    }
    throw new Error("no node can be pointed at");
  });
  await page.mouse.click(spot.clientX, spot.clientY);
  await chosen.waitFor();
});

test("a path is steered from the drawing of a one-off result", async (t) => {
  const { page, complaints } = await view(t, "timeline", ring());
  await page.getByRole("button", { name: "New query" }).click();
  await page.getByRole("radio", { name: "Path" }).check();
  await page.getByRole("button", { name: "Solve once" }).click();
  const inspector = await inspect(card(page, "Path"), "dan");
  await inspector.getByRole("button", { name: "End here" }).click();
  await inspector.getByText("Stop 4 of 4").waitFor();
  assert.deepEqual(complaints, []);
});

test("a view's labels are drawn with every predicted class", async (t) => {
  const line = Array.from({ length: 99 }, (_, src) => ({ op: "edge", src, dst: src + 1 }));
  const known = [0, 99].map((id) => ({ op: "node", id, attrs: { side: id ? "right" : "left" } }));
  const { shown } = await view(t, "select --budget 2 --predict side", [...line, ...known]);
  await shown.getByText("Predicted 96").waitFor();
  await (await inspect(shown, "1")).getByText("predicted as left").waitFor();
});

test("of a large graph a part is drawn, and any node can be found", async (t) => {
  const line = run(["generate", "line", "--nodes", "3000"]).trim();
  const { shown } = await view(t, "path --group-by group --from 0 --to 9 --max-spread 10", [line]);
  await shown.getByText("drawn and counted: 12 of 3,000 nodes").waitFor();
  await (await inspect(shown, "2500")).getByText("Not on the path").waitFor();
  await shown.getByLabel("Find a node").fill("nobody");
  await shown.getByLabel("Find a node").press("Enter");
  await shown.getByText("No node has “nobody” in its name").waitFor();
});

test("nodes keep their places when others come and go, and a newcomer lands by its neighbours", async (t) => {
  const { page } = await visit(t, (await serve(t, ["run"])).url);
  const { moved, distance, width } = await page.evaluate(async () => {
    const load = (/** @type {string} */ name) => import(new URL(`assets/draw/network/${name}`, location.href).href);
    const [{ Layout }, { Subgraph }] = await Promise.all([load("layout.js"), load("subgraph.js")]);
    const layout = new Layout();
    const settle = (/** @type {number} */ first, /** @type {number} */ length) => {
      const nodes = Array.from({ length }, (_, at) => ({ id: String(first + at) }));
      const edges = nodes.flatMap(({ id }, at) =>
        [1, 8].flatMap((back) => (at < back ? [] : { src: id, dst: nodes[at - back].id })),
      );
      layout.follow(new Subgraph({ nodes, edges }));
      layout.advance(Infinity);
      return new Map(nodes.map(({ id }) => [id, { ...layout.spots.get(id) }]));
    };
    const [before, after] = [settle(0, 100), settle(2, 101)];
    /** @type {(a: { x: number, y: number }, b: { x: number, y: number }) => number} */
    const apart = (a, b) => Math.hypot(a.x - b.x, a.y - b.y);
    return {
      moved: [...after].filter(([name, spot]) => before.has(name) && apart(spot, before.get(name)) > 0).length,
      distance: apart(after.get("100"), after.get("99")),
      width: layout.bounds.right - layout.bounds.left,
    };
  });
  assert.equal(moved, 0);
  assert(distance < width / 5, `${distance} of ${width}`);
});
