import { readdirSync, readFileSync } from "node:fs";
import { dirname, join, relative, sep } from "node:path";
import { expect, test } from "vitest";
import { CHECKOUT } from "./support/command.js";

const FOUNDATIONS = ["config", "expressions", "engine"];
const MAY_IMPORT = {
  cli: ["server", "handlers", ...FOUNDATIONS],
  server: ["handlers", ...FOUNDATIONS],
  handlers: FOUNDATIONS,
  config: [],
  expressions: [],
  engine: [],
};

/** Each relative import in a folder's sources, with the top-level folder that it leads to. */
function importsOf(layer) {
  const files = readdirSync(join(CHECKOUT, layer), { recursive: true }).filter((name) => name.endsWith(".ts"));
  return files.flatMap((name) => {
    const file = join(CHECKOUT, layer, name);
    const paths = readFileSync(file, "utf8").matchAll(/(?:\bfrom |\bimport ?\(?)"(\.[^"]*)"/g);
    return [...paths].map(([, path]) => ({
      name,
      target: relative(CHECKOUT, join(dirname(file), path)).split(sep)[0],
    }));
  });
}

test.for(Object.entries(MAY_IMPORT))("%s imports only from the layers below it", ([layer, below]) => {
  const imports = importsOf(layer);
  expect(imports.length).toBeGreaterThan(0);
  expect(imports.filter(({ target }) => target !== layer && !below.includes(target))).toEqual([]);
});
