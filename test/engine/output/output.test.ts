import fc from "fast-check";
import { parse as parseHtml } from "parse5";
import { describe, expect, test } from "vitest";
import { withMemoryGuard } from "../../../dist/engine/memory.js";
import { compileStylesheet, parseXml } from "../../../dist/index.js";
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

  test.for([
    ['method="html"', "<html>#</html>", "><b>", "<html><!-- ><b>--></html>"],
    ["", "#<html/>", "-><b>", "<!-- -><b>--><html></html>"],
    ["", `<p ${XHTML}>#</p>`, "><b>", `<p ${XHTML}><!-- ><b>--></p>`],
    ['method="html"', "<script>#</script>", "</Script><b>", "<script><!--<\\/Script><b>--></script>"],
    [
      'method="html"',
      "<textarea><i>#</i></textarea>",
      "</textarea>",
      "<textarea><i><!--<\\/textarea>--></i></textarea>",
    ],
    ['method="html"', "<i>#</i>", "</i>", "<i><!--</i>--></i>"],
    ["", "#<data/>", "><b>", "<!--><b>-->\n<data/>"],
  ])("a comment holds its text, with %s in %s", async ([settings, around, p, expected]) => {
    const body = around.replace("#", `<xsl:comment>${values("$p")}</xsl:comment>`);
    expect(await textOf(settings, body, { p })).toBe(expected);
  });

  test("in HTML, only the stylesheet's own code can put > into an instruction", async () => {
    const instruction = (name, content) =>
      `<xsl:processing-instruction name="${name}">${content}</xsl:processing-instruction>`;
    const body = `${instruction("i", values("$p"))}<html>${instruction("i", "a->b")}${instruction("php", `$a->${values("'b'")}`)}</html>`;
    expect(await textOf('indent="no"', body, { p: "><b>" })).toBe("<?i &gt;<b&gt;><html><?i a->b><?php $a->b></html>");
  });

  test("an end tag cannot be put together from pieces of a script", async () => {
    const body = `<script>${[..."</script"].map((each) => values(`'${each.replace("<", "&lt;")}'`)).join("")}&lt;/scr</script>`;
    expect(await textOf('method="html"', body)).toBe("<script><\\/script</scr</script>");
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

describe("as in libxslt", () => {
  test("an xsl:comment with no content writes nothing in HTML", async () => {
    const body = `<xsl:comment/><html><i><xsl:comment/></i><i><xsl:comment>${values("''")}</xsl:comment></i></html>`;
    expect(await textOf('indent="no"', body)).toBe("<html><i></i><i><!----></i></html>");
  });

  test('a copy keeps xmlns="" on an element with a prefix', async () => {
    const source = '<p:a xmlns:p="urn:p" xmlns="urn:d"><p:b xmlns=""><p:c/></p:b><p:b xmlns=""/></p:a>';
    const copy = sheet(
      '<xsl:output omit-xml-declaration="yes"/><xsl:template match="/"><xsl:copy-of select="*"/></xsl:template>',
    );
    expect((await transformed(copy, source)).text.trimEnd()).toBe(source);
  });
});

describe("constant text", () => {
  test("a parameter's constant default gives way to its value", async () => {
    const page = inTemplate('<xsl:copy-of select="$p"/>', '<xsl:param name="p"><b/></xsl:param>');
    expect((await transformed(page, SOURCE, { params: { p: "given" } })).text).toBe("<o>given</o>");
  });

  const long = `a > b é ж ]]> </style> ${"x".repeat(3000)}`;
  const literal = long.replaceAll("<", "&lt;").replaceAll(">", "&gt;");
  const uses = (text) =>
    `<html><style>${text}</style><script>${text}${text}</script><p>${text}</p><i>${text.replace("/>", ' disable-output-escaping="yes"/>')}</i></html>`;

  test.for(['method="html"', 'method="xml" cdata-section-elements="style script"', 'encoding="gb18030"'])(
    "is written as other text is, every time, with %s",
    async (settings) => {
      const page = (declaration) =>
        compileStylesheet({
          text: sheet(
            `<xsl:output ${settings}/>${declaration}<xsl:template match="/">${uses(values("$p"))}</xsl:template>`,
          ),
        });
      const computed = await page('<xsl:param name="p"/>');
      const constant = await page(`<xsl:variable name="p">${literal}</xsl:variable>`);
      const { bytes } = await computed.transform({ text: SOURCE }, { params: { p: long } });
      for (let run = 0; run < 2; run++)
        expect((await constant.transform({ text: SOURCE })).bytes.equals(bytes)).toBe(true);
    },
  );
});

describe("text of the source", () => {
  const texts = [
    "plain words",
    "é → 😀",
    "a &amp; b &gt; c",
    "a > b",
    "&#233;",
    "<![CDATA[<b>é</b>]]>",
    "a<![CDATA[<]]>b",
    "a\r\nb",
    "&e;",
  ].flatMap((text) => [text, text.repeat(60)]);
  const attributes = ["a b", "é", "a&amp;b", "a\tb", "&#233;", "a>b", "&e;"].flatMap((text) => [text, text.repeat(60)]);
  const source = `<!DOCTYPE r [<!ENTITY e "an entity">]><r>${texts.map((text) => `<t>${text}</t>`).join("")}${attributes.map((value) => `<t a="${value}" b = '${value}"'/>`).join("")}</r>`;
  const body = `<p><xsl:for-each select="//t | //@*"><a href="{.}" title="{.}"><xsl:value-of select="."/><xsl:value-of select="." disable-output-escaping="yes"/></a></xsl:for-each></p>`;

  test("is written the same way each time, whatever it was written as before", async () => {
    const bytes = Buffer.from(source);
    const shared = await parseXml({ bytes });
    bytes.fill("<");
    for (const settings of [
      'encoding="US-ASCII"',
      'method="html"',
      'method="text"',
      "",
      'method="html" encoding="windows-1252"',
    ]) {
      const stylesheet = await compileStylesheet({
        text: sheet(`<xsl:output ${settings}/><xsl:template match="/">${body}</xsl:template>`),
      });
      const reference = await compileStylesheet({
        text: sheet(
          `<xsl:output ${settings}/><xsl:template match="/">${body.replace(/(?<=["{])\.(?=["}])/g, "substring(., 1)")}</xsl:template>`,
        ),
      });
      const expected = (await reference.transform({ text: source })).text;
      for (let run = 0; run < 3; run++) expect((await stylesheet.transform(shared)).text).toBe(expected);
    }
  });

  test("keeps its encoded bytes from the second result on, and no more of them than its source has", async () => {
    const text = `<r>${`<t>${"ж".repeat(100)}</t>`.repeat(100)}</r>`;
    const stylesheet = await compileStylesheet({ text: sheet('<xsl:output encoding="US-ASCII"/>') });
    await stylesheet.transform({ text });
    const shared = await parseXml({ text });
    const taken = [0, 0, 0, 0];
    for (const run of taken.keys()) {
      const count = (bytes) => {
        taken[run] += bytes;
        return bytes;
      };
      const result = await withMemoryGuard(count, () => stylesheet.transform(shared));
      expect(result.text).toContain("&#1078;".repeat(10_000));
    }
    expect(taken[1] - taken[2]).toBeGreaterThan(Buffer.byteLength(text) / 2);
    expect(taken[1] - taken[2]).toBeLessThanOrEqual(Buffer.byteLength(text));
    expect(taken[3]).toBe(taken[2]);
  });
});

describe("an element with computed values", () => {
  const source = "<l><r>one</r><r>a &amp; é</r><r/><r>x y</r><r><b>in</b>side</r></l>";
  const value = values(".");

  test.for([
    ["a link in a heading", `<h2><a href="{.}" title="{.}">${value}</a></h2>`],
    ["an item that may be empty", `<li>${value}</li>`],
    ["a line break that is taken back", `<div><xsl:attribute name="id">${value}</xsl:attribute><p>${value}</p></div>`],
    ["indentation that is taken back", `<div><b>${value}</b>and<i>${value}</i></div>`],
    ["content that HTML drops", `<p name="{.}"><br>${value}<b>${value}</b></br></p>`],
    ["a script", `<p id="{.}" xml:lang="en"><script>${value}</script></p>`],
    ["a boolean attribute", '<option selected="{.}" xml:lang="en"/>'],
    ["an attribute that is replaced", `<p id="{.}" xml:lang="en"><xsl:attribute name="id">i</xsl:attribute></p>`],
  ])("is written as its copy is, for %s", async ([, element]) => {
    const copy = `<xsl:variable name="v">${element}</xsl:variable><xsl:copy-of select="$v"/>`;
    const xhtml = 'method="xml" doctype-public="-//W3C//DTD XHTML 1.0 Strict//EN" doctype-system="d"';
    for (const settings of ['method="html"', 'method="xml" indent="yes"', xhtml, 'cdata-section-elements="p b"']) {
      const page = (body) =>
        sheet(
          `<xsl:output ${settings}/><xsl:template match="l"><div><xsl:for-each select="r">${body}</xsl:for-each></div></xsl:template>`,
        );
      expect((await transformed(page(element), source)).text).toBe((await transformed(page(copy), source)).text);
    }
  });

  test("has its values computed in their order", async () => {
    const say = (text) => `<xsl:attribute name="${text}"><xsl:message>${text}</xsl:message></xsl:attribute>`;
    const messages = [];
    const body = `<p id="{key('none', 1)}">${say("second")}${values("key('other', 1)")}</p>`;
    await transformed(inTemplate(body), SOURCE, { onMessage: ({ text }) => messages.push(text) });
    expect(messages).toEqual([expect.stringContaining('"none"'), "second", expect.stringContaining('"other"')]);
  });
});

test("a copied element is indented for its depth, unless later text takes that back", async () => {
  const page = await compileStylesheet({
    text: sheet(`<xsl:output omit-xml-declaration="yes" indent="yes"/><xsl:param name="p"/>
      <xsl:template name="t"><a><b>${values("*/@x")}</b><c/></a></xsl:template>
      <xsl:template match="/"><o><xsl:call-template name="t"/><i><xsl:call-template name="t"/></i>${values("$p")}</o></xsl:template>`),
  });
  const indented = `<o>
  <a>
    <b>1</b>
    <c/>
  </a>
  <i>
    <a>
      <b>1</b>
      <c/>
    </a>
  </i>
</o>`;
  for (const p of ["", "", "text", ""]) {
    const { text } = await page.transform({ text: SOURCE }, { params: { p } });
    expect(text.trimEnd()).toBe(p === "" ? indented : indented.replace(/\s/g, "").replace("</o>", "text</o>"));
  }
});

test("a constant element follows its surroundings", async () => {
  const constant = '<xsl:template name="t"><div><p:a xmlns:p="urn:p"/><style/><ul><li>a</li></ul></div></xsl:template>';
  const computed = constant
    .replaceAll("/>", "><xsl:if test='0'>x</xsl:if></#>")
    .replace("#", "p:a")
    .replace("#", "style")
    .replace(">a<", "><xsl:value-of select='concat(\"a\", //none)'/><");
  const call = '<xsl:call-template name="t"/>';
  const main = `<xsl:template match="/"><html>${call}${call}<pre>${call}</pre><b xmlns="urn:d" xmlns:p="urn:p">${call}</b><i>${call}text${call}</i></html></xsl:template>`;
  for (const settings of ['method="html"', 'method="xml" indent="yes"', 'method="xml"']) {
    const stylesheet = await compileStylesheet({ text: sheet(`<xsl:output ${settings}/>${main}${constant}`) });
    const { text } = await transformed(sheet(`<xsl:output ${settings}/>${main}${computed}`));
    for (let run = 0; run < 2; run++) expect((await stylesheet.transform({ text: SOURCE })).text).toBe(text);
  }
});

describe("encodings", () => {
  test.for(["UTF-8", "ISO-8859-1", "EUC-JP", "gb18030"])(
    "in %s, a long text is written as its characters are one by one",
    async (encoding) => {
      const page = await compileStylesheet({
        text: sheet(`<xsl:output encoding="${encoding}" omit-xml-declaration="yes" indent="no"/><xsl:param name="p"/>
          <xsl:template match="/">${values("$p")}</xsl:template>`),
      });
      const bytesOf = async (p) => (await page.transform({ text: SOURCE }, { params: { p } })).bytes;
      const character = fc.constantFrom(...'abcdefgh <&"\r\x01é丂ж日€😀\uffff', "\ud800");
      await fc.assert(
        fc.asyncProperty(fc.array(character, { minLength: 32, maxLength: 80 }), async (characters) => {
          expect(await bytesOf(characters.join(""))).toEqual(Buffer.concat(await Promise.all(characters.map(bytesOf))));
        }),
        { numRuns: 30 },
      );
    },
  );

  test("constant bytes that would read as a NaN are copied unchanged", async () => {
    const page = await compileStylesheet({
      text: sheet('<xsl:output encoding="ISO-8859-1" indent="no"/><xsl:template match="/">abcdefñÿ</xsl:template>'),
    });
    for (let run = 0; run < 2; run++) expect((await page.transform({ text: SOURCE })).text).toMatch(/\nabcdefñÿ$/);
  });

  test("a byte-order mark that a stylesheet writes stays in plain text", async () => {
    expect((await written('method="text"', "&#xFEFF;a,b")).text).toBe("\ufeffa,b");
  });

  test.for([
    ["windows-1251", "e6 26 23 32 33 33 3b"],
    ["Shift_JIS", "84 77 26 23 32 33 33 3b"],
    ["ISO-2022-JP", "1b 24 42 27 58 1b 28 42 26 23 32 33 33 3b"],
    ["gb18030", "a7 d8 a8 a6"],
  ])("%s gets its own bytes, or else references", async ([encoding, expected]) => {
    const { bytes } = await written(`encoding="${encoding}" indent="no"`, values("$p"), { p: "жé" });
    expect(bytes.toString("hex")).toBe(expected.replaceAll(" ", ""));
  });

  test("a surrogate pair stays whole wherever it falls in a long text", async () => {
    const p = `a${"😀".repeat(3000)}`;
    expect(await textOf("", values("$p"), { p })).toBe(p);
  });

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
    .tuple(fc.string({ unit, minLength: 1 }), fc.constantFrom(1, 1, 1, 1, 1, 1, 1, 600, 600, 9000))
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
      { seed: 1, numRuns: 100 },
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
