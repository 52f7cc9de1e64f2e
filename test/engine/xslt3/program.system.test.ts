import { chmodSync, existsSync, readdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { afterEach, beforeEach, describe, expect, test, vi } from "vitest";
import { LimitError, StylesheetError, TerminationError, TransformError } from "../../../dist/engine/errors.js";
import { serializeTree } from "../../../dist/engine/output/serialize.js";
import { XPathParameter } from "../../../dist/engine/xslt/api.js";
import { cachedOnDisk } from "../../../dist/engine/xslt3/disk-cache.js";
import { compileSaxonProgram } from "../../../dist/engine/xslt3/program.js";
import { workspace } from "../../support/extensions.js";
import { thrownBy } from "../../support/faults.js";
import { makeFolder } from "../../support/site.js";

let cacheHome = "";
beforeEach(() => {
  cacheHome = makeFolder();
  vi.stubEnv("XDG_CACHE_HOME", cacheHome);
});
afterEach(() => vi.unstubAllEnvs());

const XSL = 'xmlns:xsl="http://www.w3.org/1999/XSL/Transform"';
const module = (body) =>
  `<xsl:stylesheet version="3.0" expand-text="yes" ${XSL} xmlns:xs="http://www.w3.org/2001/XMLSchema" xmlns:q="urn:q" exclude-result-prefixes="#all">${body}</xsl:stylesheet>`;

function compile(files) {
  const space = workspace(files);
  const program = compileSaxonProgram(space.load("main.xsl").root, space.environment);
  const run = (source, params = {}, options = {}) =>
    program.run(space.parse(source), space.environment, {
      params: new Map(Object.entries(params)),
      outputUri: space.uri("out/index.html"),
      ...options,
    });
  return { ...space, program, run };
}

describe("the saxon engine", () => {
  test("runs XSLT 3.0 with parameters, imports and the output's encoding", () => {
    const { program, run, parse, environment, uri } = compile({
      "main.xsl": module(`<xsl:import href="parts/old.xsl"/><xsl:output encoding="iso-8859-1" indent="no"/>
        <xsl:param name="who"/><xsl:param name="n" as="xs:integer"/><xsl:param name="q:nodes"/>
        <xsl:template match="/"><html><xsl:for-each-group select="//i" group-by="@k">{@k}={count(current-group())};</xsl:for-each-group>
          <p>{$who} {$n + 1} {$q:nodes//b} {$word} €</p></html></xsl:template>`),
      "parts/old.xsl": Buffer.from(
        `<?xml version="1.0" encoding="windows-1252"?><!DOCTYPE x [<!ENTITY e "café">]>${module('<xsl:variable name="word">&e;</xsl:variable>')}`,
        "latin1",
      ),
    });
    const params = {
      n: new XPathParameter("$m * 2"),
      m: new XPathParameter("count(//i) * $one"),
      one: 1,
      who: `O'Neil "<b>"`,
      "{urn:q}nodes": [parse("<a><b>B</b></a>").root.firstChild],
    };
    const { result, impurity } = run('<r><i k="a"/><i k="b"/><i k="a"/></r>', params);
    expect(result.bytes.toString("latin1")).toMatch(
      /a=2;b=1;<p>O'Neil "&lt;b&gt;" 7 B café &(#8364|#x20ac|euro);<\/p>/i,
    );
    expect([result.mediaType, result.encoding, impurity]).toEqual(["text/html", "ISO-8859-1", "none"]);
    expect([...program.parameters].sort()).toEqual(["n", "who", "{urn:q}nodes"]);
    expect(environment.resolver.record.map((read) => read.uri)).toContain(uri("parts/old.xsl"));
  });

  test("reads and writes through the resolver, and locates what fails", () => {
    const { run, path, uri, environment, messages, program, parse } = compile({
      "main.xsl": module(`<xsl:include href="lib.xsl"/><xsl:output omit-xml-declaration="yes"/>
        <xsl:template match="doc">{doc(@href)}</xsl:template>
        <xsl:template match="text">{unparsed-text(@href)}</xsl:template>
        <xsl:template match="probe">{doc-available(@href)}</xsl:template>
        <xsl:template match="stop"><xsl:message>first</xsl:message><xsl:message terminate="yes">no</xsl:message></xsl:template>
        <xsl:template match="write"><xsl:result-document href="{@href}" method="text">é</xsl:result-document><xsl:apply-templates/></xsl:template>
        <xsl:template match="json"><xsl:result-document method="json"><xsl:sequence select="map{'a':1}"/></xsl:result-document></xsl:template>
        <xsl:template match="loop"><a><xsl:apply-templates select="."/></a></xsl:template>
        <xsl:template match="many">a<b/><svg xmlns="http://www.w3.org/2000/svg"/></xsl:template>
        <xsl:template match="svg"><svg xmlns="http://www.w3.org/2000/svg"/></xsl:template>`),
      "lib.xsl": module('\n\n<xsl:template match="divide">\n<xsl:value-of select="1 idiv count(*)"/></xsl:template>'),
      "data.xml": '<!DOCTYPE d [<!ENTITY e "entity">]><d>&e;</d>',
      ".secret": "<s>secret</s>",
    });
    expect(run('<doc href="data.xml"/>').result.text).toBe("entity");
    expect(environment.resolver.record.map((read) => read.uri)).toContain(uri("data.xml"));
    for (const href of [".secret", import.meta.url]) {
      expect(thrownBy(() => run(`<doc href="${href}"/>`))).toMatchObject({ line: 2, cause: { code: "denied" } });
      expect(thrownBy(() => run(`<text href="${href}"/>`))).toBeInstanceOf(TransformError);
      expect(run(`<probe href="${href}"/>`).result.text).toBe("false");
    }

    expect(thrownBy(() => run("<divide/>"))).toMatchObject({
      file: path("lib.xsl"),
      line: 4,
      reason: expect.stringContaining("FOAR0001"),
    });
    expect(thrownBy(() => run("<stop/>"))).toBeInstanceOf(TerminationError);
    expect(messages.map(({ text }) => text)).toEqual(["first", "no"]);
    expect(thrownBy(() => run("<loop/>"))).toMatchObject({ limit: "MaxDepth" });
    expect(thrownBy(() => run("<svg/>", {}, { maxOutputSize: 10 }))).toBeInstanceOf(LimitError);

    expect(run('<write href="a.txt"/>').impurity).toBe("other");
    expect(readFileSync(path("out/a.txt"), "utf8")).toBe("é");
    expect(() => run('<write href="b.txt"><divide/></write>')).toThrow("Division by zero");
    expect(() => run('<write href="../c.txt"/>')).toThrow("c.txt");
    expect([existsSync(path("out/b.txt")), existsSync(path("c.txt"))]).toEqual([false, false]);

    expect(run("<json/>").result).toMatchObject({ text: '{"a":1}', mediaType: "application/json" });
    expect(run("<svg/>").result.mediaType).toBe("image/svg+xml");
    const tree = program.runToTree(parse("<many/>"), environment).result;
    expect(serializeTree(tree, { omitXmlDeclaration: true, indent: false }).text).toBe(
      'a<b/><svg xmlns="http://www.w3.org/2000/svg"/>',
    );
  });

  test("runs a simplified stylesheet, and knows that it reads the clock", () => {
    const { run } = compile({
      "main.xsl": `<y xsl:version="3.0" ${XSL}><xsl:value-of select="current-date() gt current-date()"/></y>`,
    });
    expect(run("<a/>")).toMatchObject({ result: { text: expect.stringMatching(/<y>false<\/y>$/) }, impurity: "clock" });
  });

  test.each([
    ["XPath", '\n\n<xsl:variable name="v" select="1 +"/>', 3, /in the expression "1 \+" \(XPST0003\)/],
    ["an instruction", "\n<xsl:template name='t'>\n\n<xsl:nope/></xsl:template>", 4, /xsl:nope/],
    ["an import that may not be read", '\n<xsl:import href=".hidden.xsl"/>', 2, /\.hidden\.xsl/],
  ])("locates a fault in %s", (_name, body, line, reason) => {
    const files = { "main.xsl": module('<xsl:import href="sub/bad.xsl"/>'), "sub/bad.xsl": module(body) };
    const error = thrownBy(() => compile({ ...files, "sub/.hidden.xsl": module("") }));
    expect(error).toBeInstanceOf(StylesheetError);
    expect(error).toMatchObject({ file: expect.stringMatching(/sub.bad\.xsl$/), line });
    expect(error.reason).toMatch(reason);
  });

  test("refuses a stylesheet that imports itself", () => {
    expect(() => compile({ "main.xsl": module('<xsl:import href="main.xsl"/>') })).toThrow(/itself/);
  });
});

test("the source has a document-uri, and an empty NaN is warned of", () => {
  const { run, uri, messages } = compile({
    "main.xsl": module(`<xsl:output method="text"/><xsl:decimal-format NaN=""/><xsl:param name="r"/>
      <xsl:template match="/">{document-uri(/)} {$r is r}</xsl:template>`),
  });
  expect(run("<r/>", { r: new XPathParameter("r") }).result.text).toBe(`${uri("source.xml")} true`);
  expect(messages).toMatchObject([{ kind: "warning", line: 1, text: expect.stringContaining('NaN=""') }]);
});

describe("the compiled form", () => {
  const saying = (text) => module(`<xsl:output method="text"/><xsl:template match="/">${text}</xsl:template>`);
  const stored = () => readdirSync(join(cacheHome, "pixsl-xslt3")).map((name) => join(cacheHome, "pixsl-xslt3", name));

  test("is kept on disk until an imported file changes", () => {
    const space = workspace({ "main.xsl": module('<xsl:import href="a.xsl"/>'), "a.xsl": saying("old") });
    const { environment, load, parse, path } = space;
    const result = () => compileSaxonProgram(load("main.xsl").root, environment).run(parse("<r/>"), environment).result;
    expect(result().text).toBe("old");
    const { ino } = statSync(stored()[0]);
    expect(result().text).toBe("old");
    expect(stored().map((file) => statSync(file).ino)).toEqual([ino]);
    writeFileSync(path("a.xsl"), saying("new"));
    expect(result().text).toBe("new");
  });

  test("is not kept if compiling may read something else", () => {
    compile({ "main.xsl": module(`<xsl:template match="/" use-when="doc-available('flag.xml')"/>`) });
    expect(readdirSync(cacheHome)).toEqual([]);
  });

  test("is not taken from a folder that others can write to, nor from a damaged file", () => {
    vi.stubEnv("TMPDIR", makeFolder());
    expect(cachedOnDisk("k", () => "[1]")).toBe("[1]");
    expect(cachedOnDisk("k", () => "[2]")).toBe("[1]");
    writeFileSync(stored()[0], "[1");
    expect(cachedOnDisk("k", () => "[3]")).toBe("[3]");
    chmodSync(join(cacheHome, "pixsl-xslt3"), 0o777);
    expect(cachedOnDisk("k", () => "[4]")).toBe("[4]");
  });
});
