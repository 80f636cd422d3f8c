// Copies the layout library, as package-lock.json pins it, to where the binary takes it from.

import { readFileSync, writeFileSync } from "node:fs";

for (const name of ["d3-force", "d3-quadtree", "d3-dispatch", "d3-timer"]) {
  const read = (/** @type {string} */ file) =>
    readFileSync(new URL(`node_modules/${name}/${file}`, import.meta.url), "utf8");
  const code = read(`dist/${name}.mjs`).replace(/ from '(d3-\w+)'/g, ' from "./$1.js"');
  // The licence goes into the module, so that every report carries it too.
  writeFileSync(new URL(`../../src/report/vendor/${name}.js`, import.meta.url), `/*\n${read("LICENSE")}*/\n${code}`);
}
