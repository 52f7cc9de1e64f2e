import { rmSync } from "node:fs";
import { expect, test } from "vitest";
import { untilSettled } from "../../support/settled.js";
import { BROWSER, linked, says, serveWith, serveXslt, sheet } from "../../support/xslt-site.js";

const DEV = { dev: true };
const FAILING = `<xsl:stylesheet version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform">
  <xsl:template match="/"><xsl:call-template name="row"/></xsl:template>
  <xsl:template name="row">
\t<xsl:message terminate="yes">&lt;b>stop</xsl:message>
  </xsl:template>
</xsl:stylesheet>`;

const textOf = (html) =>
  html
    .replace(/<style>.*<\/style>|<[^>]*>/gs, "")
    .replaceAll("&lt;", "<")
    .replaceAll("&gt;", ">")
    .replaceAll("&quot;", '"')
    .replaceAll("&amp;", "&");

/** The rest of the marked line, from where each caret points. */
const pointedAt = (html) =>
  [...textOf(html).matchAll(/^(.*)\n([ \t]*)\^$/gm)].map(([, line, lead]) => line.slice(lead.length));

test("a failure shows its line, a caret and the chain of templates", async () => {
  const site = await serveWith(FAILING, "", {}, DEV);
  const { status, text } = await site.get("/doc.xml");
  expect(status).toBe(500);
  expect(pointedAt(text)).toEqual(['<xsl:message terminate="yes">&lt;b>stop</xsl:message>']);
  expect(textOf(text)).toMatch(/name="row" \S*page.xsl:3:3\nmatch="\/" \S*page.xsl:2:3\n/);
  expect(text).toContain("&lt;b&gt;stop");
  expect(text).not.toContain("<b>stop");
});

test("the mistakes that the request did not reach are shown too, each with its likely fix", async () => {
  const site = await serveWith(says("{$nmae}{cuont(*)}", "name"), "", {}, DEV);
  const { text } = await site.get("/doc.xml");
  expect(pointedAt(text)).toEqual([expect.stringMatching(/^select="\$nmae"/), expect.stringMatching(/^select="cuont/)]);
  expect(textOf(text)).toMatch(/Did you mean "\$name".*Also in this stylesheet.*Did you mean "count"/s);
});

test("without --dev there is no source, script or endpoint", async () => {
  const site = await serveWith(FAILING);
  expect(await site.text("/doc.xml", BROWSER)).not.toMatch(/xsl|script/);
  expect((await site.get("/.pixsl/version")).status).toBe(404);
});

test("every fault of a stylesheet is shown, also in one long line", async () => {
  const padding = "<p>text</p>".repeat(100);
  const style = sheet(`${padding}<xsl:value-of select="1 +"/>${padding}<xsl:if/>`);
  const site = await serveXslt("", { "public/a.xml": linked("a.xsl"), "public/a.xsl": style }, DEV);
  const text = await site.text("/a.xml");
  expect(pointedAt(text)).toEqual([expect.stringMatching(/^select="1 \+".*…$/), expect.stringMatching(/^<xsl:if\/>/)]);
});

test.each([
  ["UTF-8", (text) => Buffer.from(`\uFEFF${text}`)],
  ["UTF-16", (text) => Buffer.from(`\uFEFF${text}`, "utf16le")],
  ["ISO-8859-1", (text) => Buffer.from(text, "latin1")],
])("a malformed document in %s is shown as it was written", async (encoding, save) => {
  const document = save(`<?xml version="1.0" encoding="${encoding}"?>\r\n<a>café</b>`);
  const site = await serveWith(says("a"), "", { "public/doc.xml": document }, DEV);
  const text = await site.text("/doc.xml");
  expect(textOf(text)).toContain("<a>café</b>\n");
  expect(pointedAt(text)).toEqual([expect.stringMatching(/b>$/)]);
});

test("a page that a browser opens gets the script, and nothing else does", async () => {
  const files = { "public/a.html": "<p>é", "public/a.txt": "text" };
  const site = await serveXslt(
    "Types application/xml",
    { ...files, "public/a.xml": linked("a.xsl"), "public/a.xsl": sheet("<html><body/></html>") },
    { ...DEV, site: 'Handle SendFile Condition="&not(&regexp(*.xml,$f))"' },
  );
  expect(await site.text("/a.xml", BROWSER)).toMatch(/<script [^>]*reload.js[^>]*><\/script><\/body>/);
  expect(await site.text("/a.xml")).not.toContain("script");
  expect(await site.get("/a.html", BROWSER)).toMatchObject({
    text: expect.stringMatching(/^<p>é<script /),
    headers: { "content-type": "text/html; charset=utf-8", "cache-control": "no-cache" },
  });
  expect(await site.text("/a.txt", BROWSER)).toBe("text");
});

test("the version changes with each file that was used or missed, and with no other", async () => {
  const site = await serveWith(
    says("{document('part.xml')}{document('later.xml')}"),
    "",
    { "style/part.xml": "<a/>" },
    DEV,
  );
  await untilSettled(site.path("site.pi3"));
  await site.get("/doc.xml");
  await site.get("/new.xml");
  async function changes(edit) {
    const before = await site.text("/.pixsl/version");
    edit();
    return (await site.text("/.pixsl/version")) !== before;
  }
  expect(await changes(() => site.write("public/server.log", "line"))).toBe(false);
  for (const name of ["public/doc.xml", "public/new.xml", "style/part.xml", "style/later.xml", "style/page.xsl"]) {
    expect(await changes(() => site.write(name, "<changed/>")), name).toBe(true);
  }
  expect(await changes(() => rmSync(site.path("style/part.xml")))).toBe(true);
});
