import { expect, test } from "vitest";
import { runProgram } from "../../support/command.js";
import { makeFolder } from "../../support/site.js";
import { transformFiles } from "../../support/stylesheets.js";
import { CASES } from "./cases.js";

test.for(CASES)("xsltproc gives the same bytes: %s", async ([, files]) => {
  // libxslt counts an xsl:if as a level too.
  const theirs = runProgram("xsltproc", ["--nonet", "--maxdepth", "7000", "page.xsl", "source.xml"], {
    cwd: makeFolder(files),
  });
  expect(theirs.status, theirs.stderr).toBe(0);
  expect((await transformFiles(files)).bytes.toString("latin1")).toBe(theirs.bytes.toString("latin1"));
});
