import { readdirSync, readFileSync } from "node:fs";
import { posix } from "node:path";
import { expect, test } from "vitest";
import { CHECKOUT } from "./support/command.js";

const FOUNDATIONS = ["config", "expressions", "engine"];
const MAY_IMPORT = {
  cli: ["server", "handlers", ...FOUNDATIONS],
  server: ["handlers", ...FOUNDATIONS],
  handlers: FOUNDATIONS,
  browser: ["engine"],
  config: [],
  expressions: [],
  engine: [],
};
const MAX_FILES_IN_A_FOLDER = 16;

const FILES = Object.keys(MAY_IMPORT).flatMap((top) =>
  readdirSync(CHECKOUT + top, { recursive: true })
    .filter((name) => /\.c?ts$/.test(name))
    .map((name) => posix.join(top, name)),
);

const IMPORT = /^(?:import|export)( type)?\s[^;]*?from "(\.[^"]*)"|\bimport\("(\.[^"]*)"\)/gm;
/** Every relative import. `atLoad` is false for one of types alone, and for `import()`. */
const IMPORTS = FILES.flatMap((from) =>
  Array.from(readFileSync(CHECKOUT + from, "utf8").matchAll(IMPORT), ([, type, path, latePath]) => ({
    from,
    to: posix.join(posix.dirname(from), path ?? latePath).replace(/js$/, "ts"),
    atLoad: !type && !latePath,
  })),
);

/** Finds the circles in a list of `[from, to]` edges. */
function circlesIn(edges) {
  const circles = [];
  const finished = new Set();
  function visit(node, path) {
    if (path.includes(node)) circles.push([...path.slice(path.indexOf(node)), node].join(" > "));
    if (path.includes(node) || finished.has(node)) return;
    for (const [from, to] of edges) if (from === node) visit(to, [...path, node]);
    finished.add(node);
  }
  for (const [from] of edges) visit(from, []);
  return [...new Set(circles)];
}

/** The two folders of one parent that an import crosses between, if it does. */
function siblingsOf({ from, to }) {
  const [source, target] = [from, to].map((file) => posix.dirname(file).split("/"));
  const depth = source.findIndex((name, i) => name !== target[i]);
  return depth < 0 || depth >= target.length
    ? []
    : [[source, target].map((path) => path.slice(0, depth + 1).join("/"))];
}

test.for(Object.entries(MAY_IMPORT))("%s imports only from the layers below it", ([layer, below]) => {
  const imports = IMPORTS.filter(({ from }) => from.startsWith(`${layer}/`));
  expect(imports.length).toBeGreaterThan(0);
  expect(imports.filter(({ to }) => ![layer, ...below].includes(to.split("/")[0]))).toEqual([]);
});

test("in handlers, imports run from the classes to shared to core", () => {
  const rank = (file) => ({ core: 0, shared: 1 })[file.split("/")[1]] ?? 2;
  const within = IMPORTS.filter(({ from, to }) => from.startsWith("handlers/") && to.startsWith("handlers/"));
  expect(within.filter(({ from, to }) => rank(to) > rank(from))).toEqual([]);
});

test("no files import each other in a circle at run time", () => {
  expect(circlesIn(IMPORTS.filter(({ atLoad }) => atLoad).map(({ from, to }) => [from, to]))).toEqual([]);
});

test("no folders import each other, not even for types", () => {
  expect(circlesIn(IMPORTS.flatMap(siblingsOf))).toEqual([]);
});

test("no folder holds too many files to take in", () => {
  const folders = FILES.map(posix.dirname);
  const isCrowded = (folder) => folders.filter((each) => each === folder).length > MAX_FILES_IN_A_FOLDER;
  expect([...new Set(folders)].filter(isCrowded)).toEqual([]);
});
