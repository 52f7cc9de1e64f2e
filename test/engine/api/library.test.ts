import { readFileSync, rmSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { PassThrough } from "node:stream";
import { pathToFileURL } from "node:url";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { compileStylesheet, parseXml, ResourceError, XmlError } from "../../../dist/index.js";
import { errorOf } from "../../support/faults.js";
import { mockServer } from "../../support/mock-server.js";
import { makeFolder, writeFiles } from "../../support/site.js";
import { inTemplate, SOURCE, sheet, transformed, values, XSL } from "../../support/stylesheets.js";

const quiet = { onMessage() {} };

test("sources and stylesheets come from files, text, bytes or parsed documents", async () => {
  const page = inTemplate(values("a", "document('more.xml')"));
  const folder = makeFolder({ "page.xsl": page, "source.xml": SOURCE, "more.xml": "<m>more</m>" });
  const forms = async (name, text) => {
    const file = join(folder, name);
    const others = [
      { file: pathToFileURL(file) },
      { text, baseUri: file },
      { bytes: Buffer.from(text), baseUri: `${folder}/` },
    ];
    return [{ file }, ...others, await parseXml({ file })];
  };
  for (const stylesheet of await forms("page.xsl", page)) {
    const compiled = await compileStylesheet(stylesheet);
    for (const source of await forms("source.xml", SOURCE))
      expect((await compiled.transform(source)).text).toBe("<o>3|more</o>");
  }
});

test("a result goes to text, bytes, a file or a stream", async () => {
  const result = await transformed(
    sheet('<xsl:output method="text" encoding="latin1"/><xsl:template match="/">é</xsl:template>'),
  );
  expect(result).toMatchObject({
    text: "é",
    bytes: Buffer.from([0xe9]),
    mediaType: "text/plain",
    encoding: "ISO-8859-1",
  });
  const [file, stream] = [join(makeFolder(), "new/result.txt"), new PassThrough()];
  await result.writeTo(file);
  await result.writeTo(stream);
  expect([readFileSync(file), stream.read()]).toEqual([result.bytes, result.bytes]);
});

describe("parameters", () => {
  const declared =
    '<xsl:param name="p" select="\'none\'"/><xsl:param name="__proto__"/><xsl:param name="n:q" xmlns:n="urn:n"/>';
  const printed = async (select, params) =>
    (await transformed(inTemplate(`<xsl:value-of select="${select}" xmlns:n="urn:n"/>`, declared), SOURCE, { params }))
      .text;

  test("keep their types", async () => {
    expect(await printed("$p", { p: `O'Neil "1 + 1"` })).toBe(`<o>O'Neil "1 + 1"</o>`);
    expect(await printed("a[$p]", { p: 2 })).toBe("<o>10</o>");
    expect(await printed("not($p)", { p: false })).toBe("<o>true</o>");
    expect(await printed("$p/d/@a", { p: await parseXml({ text: '<d a="in"/>' }) })).toBe("<o>in</o>");
    expect(await printed("$p", { p: undefined })).toBe("<o>none</o>");
  });

  test("may be XPath that uses others, declared or not", async () => {
    expect(await printed("$p", { p: { xpath: "count(r/a) * $times" }, times: 4 })).toBe("<o>8</o>");
  });

  test("may have any name", async () => {
    expect(await printed("concat($__proto__, $n:q)", { ["__proto__"]: "a", "{urn:n}q": "b" })).toBe("<o>ab</o>");
  });

  test("of another type are refused by name", async () => {
    await expect(printed("$p", { p: null })).rejects.toThrow("the parameter p must be a string");
  });
});

test("runs share nothing but the stylesheet, and give the same ids", async () => {
  const body = values("$count", "generate-id(b)", "generate-id(document('')/*)", "count(key('k', $p))");
  const declarations =
    '<xsl:param name="p"/><xsl:variable name="count" select="count(//a)"/><xsl:key name="k" match="a" use="."/>';
  const stylesheet = await compileStylesheet({ text: inTemplate(body, declarations) });
  const run = async (text, p) => (await stylesheet.transform({ text }, { params: { p } })).text;
  const results = [await run(SOURCE, 3), await run("<r><b/></r>", 3), await run(SOURCE, 4)];
  expect(results).toEqual(["<o>3|id5|id1n1|1</o>", "<o>0|id2|id1n1|0</o>", "<o>3|id5|id1n1|0</o>"]);
});

test("an edited document is read again", async () => {
  const folder = makeFolder({ "page.xsl": inTemplate(values("document('more.xml')")), "more.xml": "<m>1</m>" });
  const stylesheet = await compileStylesheet({ file: join(folder, "page.xsl") });
  for (const edit of [2, 3, 4]) {
    await stylesheet.transform({ text: SOURCE });
    writeFiles(folder, { "more.xml": `<m>${edit}</m>` });
    expect((await stylesheet.transform({ text: SOURCE })).text).toBe(`<o>${edit}</o>`);
  }
});

test("sortLocale gives a browser's order", async () => {
  const stylesheet = inTemplate('<xsl:for-each select="i"><xsl:sort/><xsl:value-of select="."/></xsl:for-each>');
  const source = `<r>${[..."Zbäa A"].map((letter) => `<i>${letter.trim()}</i>`).join("")}</r>`;
  expect((await transformed(stylesheet, source)).text).toBe("<o>AZabä</o>");
  expect((await transformed(stylesheet, source, { sortLocale: "en" })).text).toBe("<o>AaäbZ</o>");
});

test("an embedded stylesheet is chosen by its format, and imports the one supplied", async () => {
  const embedded = (format) =>
    `<xsl:stylesheet version="1.0" format="${format}" ${XSL}><xsl:template match="a">${format}</xsl:template></xsl:stylesheet>`;
  const text = `<r><a/>${embedded("html")}${embedded("fo")}</r>`;
  const supplied = await compileStylesheet({ text: inTemplate('<xsl:apply-templates select="a"/>') });
  expect((await supplied.transform({ text }, { embedded: "fo" })).text).toBe("<o>fo</o>");
  expect((await supplied.transform({ text }, { embedded: true })).text).toBe("<o>html</o>");
  await expect(supplied.transform({ text }, { embedded: "tex" })).rejects.toThrow(
    'no xsl:stylesheet with format="tex"',
  );
  const alone = await compileStylesheet({ text }, { embedded: "fo" });
  expect((await alone.transform({ text: "<a/>" })).text).toContain("fo");
});

test("validate checks the source, with a place", async () => {
  const source = "<!DOCTYPE r [<!ELEMENT r EMPTY>]>\n<r><a/></r>";
  expect((await transformed(inTemplate(""), source)).text).toBe("<o/>");
  const error = await errorOf(transformed(inTemplate(""), source, { validate: true }));
  expect(error).toBeInstanceOf(XmlError);
  expect(error.line).toBe(2);
});

describe("reads", () => {
  const reader = inTemplate(values("document($p)"), '<xsl:param name="p"/>');

  test("stay in the folders of the files named, unless roots say otherwise", async () => {
    const folder = makeFolder({ "site/page.xsl": reader, "secret.xml": "<s>secret</s>" });
    const [file, secret] = [join(folder, "site/page.xsl"), join(folder, "secret.xml")];
    symlinkSync(secret, join(folder, "site/link.xml"));
    const stylesheet = await compileStylesheet({ file }, quiet);
    for (const p of ["../secret.xml", "%2e%2e/secret.xml", secret, pathToFileURL(secret).href, "link.xml"]) {
      expect((await stylesheet.transform({ text: SOURCE }, { params: { p }, roots: [folder] })).text).toBe(
        "<o>secret</o>",
      );
      expect((await stylesheet.transform({ text: SOURCE }, { params: { p } })).text).toBe("<o/>");
    }
    expect(await errorOf(parseXml({ file: secret }, { roots: [join(folder, "site")] }))).toBeInstanceOf(ResourceError);
  });

  test("reach only the origins that are allowed", async () => {
    const { url, requests } = await mockServer((_request, response) => response.end("<d>remote</d>"));
    const params = { p: `${url}/d.xml` };
    expect((await transformed(reader, SOURCE, { params })).text).toBe("<o/>");
    expect(requests).toEqual([]);
    expect((await transformed(reader, SOURCE, { params, allowNetwork: [url] })).text).toBe("<o>remote</o>");
  });
});

test("what is no source is refused with what is expected", async () => {
  await expect(parseXml("<a/>")).rejects.toThrow("expected { file }, { text }, { bytes }");
});

test("the generated code can be read", async () => {
  const rule =
    '<xsl:template match="item[@price > 5]"><li class="dear"><xsl:value-of select="name"/>!</li></xsl:template>';
  expect((await compileStylesheet({ text: sheet(rule) })).printCode()).toMatchSnapshot();
});

test("document() sees at once that a file has come, changed, gone or left the roots", async () => {
  const folder = makeFolder({
    "page.xsl": sheet(
      `<xsl:output method="text"/><xsl:template match="/"><xsl:value-of select="document('data/a.xml')"/></xsl:template>`,
    ),
  });
  const options = { roots: [folder], onMessage() {} };
  const stylesheet = await compileStylesheet({ file: join(folder, "page.xsl") }, options);
  const read = async () => (await stylesheet.transform({ text: "<a/>" }, options)).text;
  /** A file's stamp counts only once the file has been left alone for a tick of the clock. */
  const readOften = async () => {
    vi.setSystemTime(Date.now() + 10_000);
    return [await read(), await read(), await read()].join();
  };
  onTestFinished(() => vi.useRealTimers());
  expect(await readOften()).toBe(",,");
  writeFiles(folder, { "data/a.xml": "<a>1</a>" });
  expect(await readOften()).toBe("1,1,1");
  writeFiles(folder, { "data/a.xml": "<a>22</a>" });
  expect(await readOften()).toBe("22,22,22");
  options.roots[0] = join(folder, "other");
  expect(await read()).toBe("");
  options.roots[0] = folder;
  rmSync(join(folder, "data/a.xml"));
  expect(await readOften()).toBe(",,");
});
