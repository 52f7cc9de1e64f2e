import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { CHECKOUT, runProgram } from "../support/command.js";
import { configWith, makeFolder } from "../support/site.js";
import { says } from "../support/xslt-site.js";

/** Every thread loads this first, and notes the format of each file that it then requires. */
const SPY = `const { prototype } = require("node:module");
  const { _compile } = prototype;
  if (!require("node:worker_threads").isMainThread) {
    prototype._compile = function (content, file, format) {
      require("node:fs").appendFileSync("required.txt", format + " " + file + "\\n");
      return _compile.call(this, content, file, format);
    };
  }`;

const VISIT = `import { createServer } from "${CHECKOUT}dist/index.js";
  const server = await createServer("site.pi3");
  const url = await server.listen({ port: 0 });
  const response = await fetch(url + "/doc.xml", { headers: { Authorization: "Basic " + btoa("me:secret") } });
  console.log(await response.text());
  await server.close();`;

test("no thread requires an ES module, since ending it just then would abort Node 20 and 22", () => {
  const cwd = makeFolder({
    "spy.cjs": SPY,
    "visit.mjs": VISIT,
    users: "me:{SHA}5en6G6MezRroT3XKqkdPOmY/BfQ=",
    "site.pi3": configWith(`Mapping PathMapper To=public
      CheckAuth BasicAuth UserFile=users
      Handle XSLT DefaultStylesheet=public/a.xsl Options=Html`),
    "public/a.xsl": says("{normalize-space()}{document('sjis.xml')}{document('xhtml.xml')}"),
    // Its size sends it to a thread.
    "public/doc.xml": Buffer.from(`<meta charset="koi8-r"><p>\xd1${" ".repeat(300_000)}`, "latin1"),
    "public/sjis.xml": Buffer.from('<?xml version="1.0" encoding="Shift_JIS"?><d>\x93\xfa</d>', "latin1"),
    "public/xhtml.xml": '<!DOCTYPE d PUBLIC "-//W3C//DTD XHTML 1.0 Strict//EN" "none.dtd"><d>&eacute;</d>',
  });
  expect(runProgram(process.execPath, ["--require", "./spy.cjs", "visit.mjs"], { cwd }).stdout).toBe("я日é\n");
  const required = readFileSync(join(cwd, "required.txt"), "utf8").split("\n");
  expect(required.filter((line) => line.startsWith("module "))).toEqual([]);
  expect(required.filter((line) => line.endsWith("thread-entry.cjs"))).toHaveLength(2);
});
