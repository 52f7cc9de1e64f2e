import { join } from "node:path";
import { expect, test } from "vitest";
import { findModule } from "../../dist/config/modules.js";
import { makeFolder } from "../support/site.js";

test.each([
  ["an import-only wildcard export", "p/hello", "node_modules/p", { exports: { "./*": { import: "./lib/*.js" } } }],
  ["a require-only export", "p", "node_modules/p", { exports: { require: "./lib/hello.js" } }],
  ["a path in a package, with no extension", "p/lib/hello", "node_modules/p", {}],
  ["a folder with exports", "./p", "p", { name: "mine", exports: { ".": { import: "./lib/hello.js" } } }],
  ["a folder with a main file", "./p", "p", { main: "lib/hello.js" }],
])("a plugin is found by %s", async (_, specifier, home, manifest) => {
  const folder = makeFolder({ [`${home}/package.json`]: JSON.stringify(manifest), [`${home}/lib/hello.js`]: "" });
  expect(await findModule(specifier, folder)).toBe(join(folder, home, "lib/hello.js"));
});
