import { expect, test } from "vitest";
import { runPixsl } from "../../support/command.js";
import { configWith, makeFolder } from "../../support/site.js";
import { linked, says, sheet } from "../../support/xslt-site.js";

function check(files, site = ".", ...flags) {
  const { status, stdout, stderr } = runPixsl(["check", site, ...flags], { cwd: makeFolder(files) });
  return { status, output: `${stdout}${stderr}` };
}

const sound = {
  "page.xml": linked("/style/page.xsl"),
  "plain.xml": "<no stylesheet, so nobody parses this>",
  "style/page.xsl": sheet("", '<xsl:import href="module.xsl"/><xsl:variable name="fromImporter"/>'),
  "style/module.xsl": says("{$fromImporter}"),
};

test("a sound site passes, although a module does not compile by itself", () => {
  const spare = sheet("").replace('match="/">', 'name="spare"><xsl:value-of select="$fromImporter"/>');
  expect(check({ ...sound, "style/spare.xsl": spare }, ".", "--strict")).toMatchObject({ status: 0 });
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

const doubtful = { "page.xml": linked("page.xsl"), "page.xsl": says("{$nmae}", "name") };

test("what fails only when it is reached is a warning, which counts with --strict", () => {
  const { status, output } = check(doubtful);
  expect(status).toBe(0);
  expect(output).toMatch(/^Checked the config and 2 files: 1 warning\.\npage\.xsl:1:\d+: warning: .*"\$name"\?\n$/);
  expect(check(doubtful, ".", "--strict").status).toBe(1);
});

test("--format json gives each problem with its place, and nothing else", () => {
  const { status, output } = check({ ...doubtful, "typo.xsl": sheet("\n<xsl:valueof/>") }, ".", "--format", "json");
  expect(status).toBe(1);
  expect(JSON.parse(output)).toEqual({
    files: 3,
    errors: 1,
    warnings: 1,
    problems: [
      { severity: "error", file: "typo.xsl", line: 2, column: 1, message: expect.stringMatching(/^xsl:valueof/) },
      { severity: "warning", file: "page.xsl", line: 1, column: expect.any(Number), message: expect.any(String) },
    ],
  });
});

test("a config's stylesheet is compared with the site's documents, and its error pages are tried", () => {
  const lines = 'Mapping PathMapper From="/" To="public"\nHandle XSLT DefaultStylesheet=page.xsl';
  const { status, output } = check(
    {
      "site.pi3": configWith(lines, { main: "ErrorDocument 404 /mising.xml\nErrorDocument 500 /feed.xml" }),
      "public/feed.xml": '<feed xmlns="urn:atom"/>',
      "page.xsl": sheet("", '<xsl:template match="feed"/>'),
    },
    "site.pi3",
  );
  expect(status).toBe(0);
  expect(output).toMatch(/2 warnings/);
  expect(output).toMatch(/page\.xsl:1:\d+: warning: "feed" has no prefix/);
  expect(output).toMatch(/site\.pi3:\d+: warning: the ErrorDocument \/mising\.xml cannot be served/);
});
