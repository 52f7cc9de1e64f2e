import fc from "fast-check";
import { parse as parseHtml } from "parse5";
import { describe, expect, test } from "vitest";
import { inTemplate, SOURCE, sheet, transformed, values } from "../../support/stylesheets.js";

const XHTML = 'xmlns="http://www.w3.org/1999/xhtml"';
const written = (settings, body, params = {}) =>
  transformed(
    sheet(
      `<xsl:output omit-xml-declaration="yes" ${settings}/><xsl:param name="p"/><xsl:template match="/">${body}</xsl:template>`,
    ),
    SOURCE,
    { params },
  );
const textOf = async (...args) => (await written(...args)).text.trimEnd();

describe("where libxslt's output would break a page", () => {
  test("an empty XHTML element keeps its end tag", async () => {
    expect(await textOf("", `<p ${XHTML}><script src="a.js"/><br/></p>`)).toBe(
      `<p ${XHTML}><script src="a.js"></script><br/></p>`,
    );
  });

  test("indentation adds no space between inline elements, or in preformatted ones", async () => {
    expect(await textOf('indent="yes"', `<div ${XHTML}><p><b>a</b><i>b</i></p><pre><div/></pre></div>`)).toBe(
      `<div ${XHTML}>\n  <p><b>a</b><i>b</i></p>\n  <pre><div></div></pre>\n</div>`,
    );
    const body = "<span><b>a</b><style/><b>b</b><pre><div><p/><p/></div></pre></span>";
    expect(await textOf('method="html"', body)).toBe(
      "<span><b>a</b><style></style><b>b</b><pre><div><p></p><p></p></div></pre></span>",
    );
  });

  test("text cannot end a script, a comment or an instruction", async () => {
    const body = `<script>&lt;<xsl:value-of select="$p"/></script><xsl:comment>${values("$p")}</xsl:comment>`;
    expect(await textOf('method="html"', body, { p: "/SCRIPT>-->" })).toBe(
      "<script><\\/SCRIPT>--></script><!--/SCRIPT>- ->-->",
    );
    const instruction = `<xsl:processing-instruction name="i">${values("$p")}</xsl:processing-instruction>`;
    expect(await textOf("", instruction, { p: "?><a>" })).toBe("<?i ? ><a>?>");
  });

  test("an attribute's prefix cannot change its element's namespace", async () => {
    const body = '<p:e xmlns:p="urn:a"><xsl:attribute name="p:x" namespace="urn:b">1</xsl:attribute></p:e>';
    expect(await textOf("", body)).toBe('<p:e xmlns:p="urn:a" xmlns:p_1="urn:b" p_1:x="1"/>');
  });

  test("numbers have no exponent, and no digits that were not there", async () => {
    expect((await transformed(inTemplate(values("1000000 * 1000000", "1 div 10000000", "8.7")))).text).toBe(
      "<o>1000000000000|0.0000001|8.7</o>",
    );
  });
});

describe("encodings", () => {
  test.for([
    ['method="html"', "<script>€</script>", "<script>"],
    ["", "<xsl:comment>€</xsl:comment>", "a comment"],
    ["", "<Ж/>", "a name"],
    ["", '<a Ж="1"/>', "a name"],
    ['method="text"', "€", "plain text"],
  ])("%s %s cannot hold a character that the encoding lacks", async ([settings, body, place]) => {
    await expect(written(`encoding="ISO-8859-1" ${settings}`, body)).rejects.toThrow(
      `${place} cannot hold a character reference`,
    );
  });

  test("a CDATA section is left for such a character", async () => {
    expect(await textOf('encoding="US-ASCII" cdata-section-elements="c"', "<c>aé</c>")).toBe(
      "<c><![CDATA[a]]>&#233;</c>",
    );
  });

  test("UTF-16 has a byte-order mark", async () => {
    const result = await written('encoding="UTF-16" indent="no"', "<a>é</a>");
    expect(result.bytes).toEqual(Buffer.from("\ufeff<a>é</a>", "utf16le"));
    expect(result.text).toBe("<a>é</a>");
  });

  test("what XML forbids becomes U+FFFD", async () => {
    expect(await textOf("", `<a b="{$p}">${values("$p")}</a>`, { p: "\0\ud800\uffff" })).toBe(
      '<a b="\ufffd\ufffd\ufffd">\ufffd\ufffd\ufffd</a>',
    );
  });
});

test.for([
  ["", "<html/>", "text/html"],
  ["", `<html ${XHTML}/>`, "application/xhtml+xml"],
  ["", '<svg xmlns="http://www.w3.org/2000/svg"/>', "image/svg+xml"],
  ["", "text<html/>", "application/xml"],
  ['method="text"', "x", "text/plain"],
  ['media-type="text/vnd.wap.wml"', "<wml/>", "text/vnd.wap.wml"],
])("the media type of %s %s is %s", async ([settings, body, mediaType]) => {
  expect((await written(settings, body)).mediaType).toBe(mediaType);
});

describe("text stays text", () => {
  const unit = fc.oneof(
    fc.constantFrom(..."<>&\"'\\`]-\t\n\r\u2028", "*/", "]]>"),
    fc.string({ unit: "grapheme", maxLength: 1 }),
  );
  const texts = fc
    .tuple(fc.string({ unit, minLength: 1 }), fc.constantFrom(1, 1, 1, 9000))
    .map(([text, times]) => `x${text}`.repeat(times));
  const encodings = fc.constantFrom("UTF-8", "ISO-8859-1", "US-ASCII", "Shift_JIS", "UTF-16");
  const reference = (character) => `&#${character.codePointAt(0)};`;

  test("from a parameter into XML, in any encoding", async () => {
    const reader = sheet(
      `<xsl:output method="text"/><xsl:template match="/a">${values("@b", "text()", "c")}</xsl:template>`,
    );
    await fc.assert(
      fc.asyncProperty(texts, encodings, async (p, encoding) => {
        const body = `<a b="{$p}">${values("$p")}<c>${values("$p")}</c></a>`;
        const { text } = await written(`encoding="${encoding}" cdata-section-elements="c"`, body, { p });
        expect((await transformed(reader, text)).text === `${p}|${p}|${p}`).toBe(true);
      }),
      { seed: 1, numRuns: 150 },
    );
  });

  test("from a parameter into HTML", async () => {
    await fc.assert(
      fc.asyncProperty(texts, async (p) => {
        const { text } = await written('method="html"', `<p title="{$p}">${values("$p")}</p>`, { p });
        const [paragraph] = parseHtml(text).childNodes[0].childNodes[1].childNodes;
        expect([paragraph.attrs[0].value === p, paragraph.childNodes[0].value === p]).toEqual([true, true]);
      }),
      { seed: 1, numRuns: 60 },
    );
  });

  test("from a stylesheet through generated code", async () => {
    await fc.assert(
      fc.asyncProperty(fc.string({ unit, minLength: 1 }), async (text) => {
        const [literal, quoted] = [text, text.replaceAll("'", "")].map((part) => part.replace(/[^a-z]/gu, reference));
        const body = `<xsl:text>${literal}</xsl:text>${values(`'${quoted}'`)}<xsl:if test="q:a" xmlns:q="u${literal}">!</xsl:if>`;
        expect((await written('method="text"', body)).text).toBe(text + text.replaceAll("'", ""));
      }),
      { seed: 1, numRuns: 200 },
    );
  });
});
