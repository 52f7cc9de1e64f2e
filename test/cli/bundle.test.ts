import { expect, test } from "vitest";
import { CHECKOUT, MAIN, runProgram } from "../support/command.js";
import { makeFolder } from "../support/site.js";
import { says } from "../support/xslt-site.js";

const ASK_V8 = `import bundle from "${CHECKOUT}dist/cli/xml-tools/bundle.cjs";
  const file = "${CHECKOUT}dist/cli/bundle/transform.cjs";
  console.log(bundle.compileChunk(file, bundle.storedBytecode(file)).cachedDataRejected);`;

test.each([
  ["from the bytecode that the build stored", [], "false\n"],
  ["from its source if V8 refuses the bytecode", ["--no-opt"], "true\n"],
])("pixsl transform runs %s", (_, flags, isRejected) => {
  const cwd = makeFolder({ "ask.mjs": ASK_V8, "a.xsl": says("{.}"), "a.xml": "<a>é</a>" });
  const node = (...args) => runProgram(process.execPath, [...flags, ...args], { cwd }).stdout;
  expect([node("ask.mjs"), node(MAIN, "transform", "a.xsl", "a.xml")]).toEqual([isRejected, "é"]);
});

test("dist/cli/main.js starts the command too", () => {
  const cwd = makeFolder({ "a.xsl": says("{.}…"), "a.xml": "<a>é</a>" });
  const { stdout } = runProgram(process.execPath, [`${CHECKOUT}dist/cli/main.js`, "transform", "a.xsl", "a.xml"], {
    cwd,
  });
  expect(stdout).toBe("é…");
});
