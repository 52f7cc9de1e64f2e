import { expect, test } from "vitest";
import { CHECKOUT, MAIN, runProgram } from "../support/command.js";
import { makeFolder } from "../support/site.js";
import { says } from "../support/xslt-site.js";

const ASK_V8 = `import { compileChunk, storedBytecode } from "${CHECKOUT}dist/cli/xml-tools/bundle.js";
  const file = "${CHECKOUT}dist/cli/bundle/transform.cjs";
  console.log(compileChunk(file, storedBytecode(file)).cachedDataRejected);`;

test.each([
  ["from the bytecode that the build stored", [], "false\n"],
  ["from its source if V8 refuses the bytecode", ["--no-opt"], "true\n"],
])("pixsl transform runs %s", (_, flags, isRejected) => {
  const cwd = makeFolder({ "ask.mjs": ASK_V8, "a.xsl": says("{.}"), "a.xml": "<a>é</a>" });
  const node = (...args) => runProgram(process.execPath, [...flags, ...args], { cwd }).stdout;
  expect([node("ask.mjs"), node(MAIN, "transform", "a.xsl", "a.xml")]).toEqual([isRejected, "é"]);
});
