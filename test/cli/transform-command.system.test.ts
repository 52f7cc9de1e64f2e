import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { runPixsl } from "../support/command.js";
import { makeFolder } from "../support/site.js";
import { checkCases, FILES, stylesheet } from "./transform-cases.js";

function transform(args, files) {
  const cwd = makeFolder({ ...FILES, ...files });
  return { cwd, ...runPixsl(["transform", ...(Array.isArray(args) ? args : args.split(" "))], { cwd }) };
}

describe("pixsl transform, as xsltproc", () => {
  checkCases((args, options) => runPixsl(["transform", ...args], options));

  it("writes the bytes of the output encoding", () => {
    expect(transform("copy.xsl a.xml").bytes.toString("latin1")).toBe(
      '<?xml version="1.0" encoding="ISO-8859-1"?>\n<a>é</a>\n',
    );
  });

  it("prints messages bare, and leaves the output file alone when it fails", () => {
    const { cwd, stderr } = transform("-o b.xml stop.xsl a.xml");
    expect(stderr).toMatch(/^first\nlast\nstop\.xsl:2:\d+: /);
    expect(readFileSync(join(cwd, "b.xml"), "utf8")).toBe("<b/>");
  });

  it("prints its usage when it is given nothing", () => {
    expect(transform([])).toMatchObject({ status: 1, stderr: expect.stringContaining("--stringparam NAME TEXT") });
  });
});

describe("pixsl transform, beyond xsltproc", () => {
  it("takes any string, options after the files, and name=value", () => {
    expect(transform(["show.xsl", "b.xml", "--stringparam", "p", `'"`, "--output=-"]).stdout).toBe(`'"b;`);
  });

  it("gives each file its own stylesheet", () => {
    expect(transform("linked.xml embeds.xml").stdout).toBe("linked;own");
  });

  it("reads JSON and DocBook SGML", () => {
    expect(transform("--json show.xsl j", { j: "[1]" }).stdout).toBe("array1;");
    expect(transform("--docbook show.xsl s", { s: "<NOTE><para>&eacute;" }).stdout).toBe("noteé;");
  });

  it.each([
    ["show.xsl bad.xml", "bad.xml:2:1: </b> does not match <a> of line 1\n"],
    ["--valid show.xsl typed.xml", "typed.xml:1:28: the DTD does not declare <a>\n"],
    ["--xinclud show.xsl a.xml", 'unknown option --xinclud. Did you mean "--xinclude"?'],
    ["show.xsl a.xml --param p", "--param must be followed by NAME XPATH"],
    ["--maxdepth x show.xsl a.xml", '--maxdepth takes a number, not "x"'],
    ["-o out/ show.xsl a.xml", "--output out/ is a folder"],
    ["-o out show.xsl a.xml b.xml", "out: warning: this result replaces that of the file before"],
    ["unknown.xsl a.xml", 'template match="/"'],
  ])("explains %s", (line, message) => {
    expect(transform(line).stderr).toContain(message);
  });

  it.each([
    ["--timing", /^Parsing stylesheet deep\.xsl took \d+ ms\n.*Applying stylesheet took \d+ ms\n/s],
    ["--profile", /\n +1 .* deep\.xsl:2: match="\*"/],
    ["--verbose", /deep\.xsl:2: template match="\*" at \/a/],
    ["--load-trace", /^Loaded URL="deep\.xsl" .*\nLoaded URL="a\.xml" /],
  ])("reports with %s, apart from the result", (flag, report) => {
    expect(transform([flag, "deep.xsl", "a.xml"])).toMatchObject({
      stdout: "(é)",
      stderr: expect.stringMatching(report),
    });
  });

  it("prints a stylesheet's code", () => {
    expect(transform("--print-code lib/hidden.xsl")).toMatchObject({
      status: 0,
      stdout: expect.stringMatching(/match="\/"\nfunction .*hidden/s),
    });
  });

  it("runs XSLT 3.0 with --engine saxon", () => {
    const body =
      '<xsl:output method="text"/><xsl:param name="p"/><xsl:template match="/"><xsl:value-of select="(1 to 2, upper-case($p))"/></xsl:template>';
    const files = { "new.xsl": stylesheet(body).replace('"1.0"', '"3.0"') };
    expect(transform("--engine saxon --stringparam p x new.xsl a.xml", files)).toMatchObject({
      status: 0,
      stdout: "1 2 X",
    });
  });
});
