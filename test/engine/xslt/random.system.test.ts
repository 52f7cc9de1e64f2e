import fc from "fast-check";
import { expect, test } from "vitest";
import { compileStylesheet } from "../../../dist/index.js";
import { runProgram } from "../../support/command.js";
import { documents } from "../../support/random-xpath.js";
import { stylesheets } from "../../support/random-xslt.js";
import { makeFolder, writeFiles } from "../../support/site.js";

test("random stylesheets give the bytes that xsltproc gives", async () => {
  const cwd = makeFolder();
  await fc.assert(
    fc.asyncProperty(stylesheets, documents, async (stylesheet, source) => {
      writeFiles(cwd, { "a.xsl": stylesheet, "a.xml": source });
      const theirs = runProgram("xsltproc", ["--nonet", "a.xsl", "a.xml"], { cwd });
      const ours = await (await compileStylesheet({ text: stylesheet })).transform({ text: source });
      expect(ours.text, theirs.stderr).toBe(theirs.stdout);
    }),
    { seed: Number(process.env.SEED ?? 1), numRuns: Number(process.env.RUNS ?? 500) },
  );
}, 600_000);
