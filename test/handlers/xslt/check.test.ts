import { expect, test } from "vitest";
import { runPixsl } from "../../support/command.js";
import { makeFolder } from "../../support/site.js";
import { linked, says, sheet } from "../../support/xslt-site.js";

function check(files) {
  const { status, stdout, stderr } = runPixsl(["check", "."], { cwd: makeFolder(files) });
  return { status, output: `${stdout}${stderr}` };
}

const sound = {
  "page.xml": linked("/style/page.xsl"),
  "plain.xml": "<no stylesheet, so nobody parses this>",
  "style/page.xsl": sheet("", '<xsl:import href="module.xsl"/><xsl:variable name="fromImporter"/>'),
  "style/module.xsl": says("{$fromImporter}"),
};

test("a sound site passes, although a module does not compile by itself", () => {
  expect(check(sound)).toMatchObject({ status: 0 });
});

test("every document whose stylesheet is missing or broken is named, and every broken stylesheet", () => {
  const { status, output } = check({
    ...sound,
    "orphan.xml": linked("gone.xsl"),
    "a.xml": linked("broken.xsl"),
    "b.xml": `\n${linked("broken.xsl")}`,
    "malformed.xml": linked("style/page.xsl", "<a>\n</b>"),
    "broken.xsl": says("{1 +}"),
    "unused.xsl": sheet("<xsl:value-of/>"),
  });
  expect(status).toBe(1);
  for (const fault of [
    /orphan\.xml:1:1: .*gone\.xsl does not exist/,
    /^a\.xml:1:1/m,
    /^b\.xml:2:1/m,
    /malformed\.xml:2/,
    /unused\.xsl:1/,
  ]) {
    expect(output).toMatch(fault);
  }
  expect(output.match(/broken\.xsl:1/g)).toHaveLength(1);
  expect(output).not.toMatch(/page\.xml|plain\.xml|module\.xsl/);
});
