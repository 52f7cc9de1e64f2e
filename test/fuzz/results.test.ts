import fc from "fast-check";
import { parse as parseHtml } from "parse5";
import { expect, test } from "vitest";
import { serializeTree } from "../../dist/engine/output/serialize.js";
import { compileProgram } from "../../dist/engine/xslt/program.js";
import { workspace } from "../support/extensions.js";
import { documents } from "../support/random-xpath.js";
import { stylesheets } from "../support/random-xslt.js";
import { sheet, values } from "../support/stylesheets.js";
import { fuzz } from "./support.js";

const outputs = fc.record({
  method: fc.constantFrom("xml", "html", "text", undefined),
  indent: fc.constantFrom(true, false, undefined),
  encoding: fc.constantFrom("UTF-8", "gb18030", "UTF-16"),
  doctypePublic: fc.constantFrom(undefined, undefined, "-//W3C//DTD XHTML 1.0 Strict//EN"),
});

const attribute = (name, content) => `<xsl:attribute name="${name}">${content}</xsl:attribute>`;

/** Markup that is mostly constant, as in the stylesheets of real pages. */
const { markup } = fc.letrec((again) => ({
  markup: fc
    .array(fc.oneof({ maxDepth: 4 }, again("leaf"), again("element"), again("element")), { maxLength: 3 })
    .map((parts) => parts.join("")),
  leaf: fc.constantFrom(
    "é &amp; ж",
    "x",
    ...[".", "@a", "*[2]", "count(*)"].map((select) => values(select)),
    '<xsl:value-of select="." disable-output-escaping="yes"/>',
    "<xsl:comment>c</xsl:comment>",
    '<xsl:call-template name="t"/>',
  ),
  element: fc
    .tuple(
      fc.constantFrom("html", "head", "meta", "div", "p", "pre", "li", "br", "b", "title", "n:e", "a", "script"),
      fc.constantFrom(
        "",
        ' href="a é"',
        ' id="{name(*)}" checked=""',
        ' xmlns="http://www.w3.org/1999/xhtml"',
        ' xmlns:n="urn:m"',
        ' href="{@a}" title="{.}"',
        ' name="{@a}" xml:lang="en"',
        ' id="i" selected="{.}" n:a="{@a}"',
      ),
      fc.constantFrom("", "", attribute("id", values("@a")), attribute("title", "t"), attribute("src", values("."))),
      again("markup"),
    )
    .map(([name, attributes, added, content]) => `<${name}${attributes}>${added}${content}</${name}>`),
}));
const pages = fc.tuple(markup, markup).map(([main, called]) =>
  sheet(
    `<xsl:template match="/">${main}</xsl:template>
     <xsl:template name="t">${called.replaceAll('<xsl:call-template name="t"/>', "")}</xsl:template>`,
    'version="1.0" xmlns:n="urn:n"',
  ),
);

/** Records whose values are spelt in every way, and some of which are empty. */
const spelt = (...pieces) =>
  fc
    .array(
      fc.constantFrom("plain", ..."é😀 >\t\n\r\x7f", "&amp;", "&lt;", "&gt;", "&quot;", "&#65;", "&e;", ...pieces),
      {
        maxLength: 3,
      },
    )
    .map((parts) => parts.join(""));
const record = fc
  .tuple(spelt('"'), spelt('"', "<b/>", "<![CDATA[<&>]]>", "<![CDATA[c]]>", "<!--c-->"))
  .map(([value, content]) => `<r a='${value}'>${content}</r>`);
const records = fc
  .array(record, { maxLength: 6 })
  .map((all) => `<!DOCTYPE l [<!ENTITY e "E">]><l>${all.join(" ")}</l>`);
const lists = fc.tuple(markup, markup, fc.boolean()).map(([main, called, strips]) =>
  sheet(
    `${strips ? '<xsl:strip-space elements="l"/>' : ""}
     <xsl:template match="/"><html><xsl:for-each select="*/*">${main}</xsl:for-each></html></xsl:template>
     <xsl:template name="t">${called.replaceAll('<xsl:call-template name="t"/>', "")}</xsl:template>`,
    'version="1.0" xmlns:n="urn:n"',
  ),
);

test("a result that is written as it is made, with bytes kept from earlier runs, equals its tree serialized", () => {
  const { parse, environment } = workspace();
  const inputs = fc.oneof(fc.tuple(fc.oneof(stylesheets, pages), documents), fc.tuple(lists, records));
  return fuzz(
    fc.property(inputs, outputs, ([text, sourceText], output) => {
      const program = compileProgram(parse(text, "page.xsl").root, environment);
      const source = parse(sourceText);
      const expected = serializeTree(program.runToTree(parse(sourceText), environment).result, output).bytes;
      for (let run = 0; run < 3; run++) {
        expect(program.run(source, environment, { adjustOutput: () => output }).result.bytes).toEqual(expected);
      }
    }),
    600,
  );
});

function elementNames(node) {
  return (node.childNodes ?? []).flatMap((child) => [
    ...(child.tagName ? [child.tagName] : []),
    ...elementNames(child),
  ]);
}

test("a parameter cannot make an element in HTML, wherever it is written", () => {
  const { parse, environment } = workspace();
  const [source, value] = [parse("<a/>"), values("$p")];
  const inner = `${value}<xsl:comment>${value}</xsl:comment><xsl:processing-instruction name="i">${value}</xsl:processing-instruction>`;
  const body = ["div", "title", "textarea", "style", "script", "noscript"].map(
    (name) => `<${name} id="{$p}">${inner}</${name}>`,
  );
  const page = sheet(`<xsl:param name="p"/><xsl:template match="/"><html>${body.join("")}</html></xsl:template>`);
  const program = compileProgram(parse(page, "page.xsl").root, environment);
  const pieces = [
    "<x>",
    ..."<>-!?/\"'",
    "-->",
    "--!>",
    "<!--",
    "</title>",
    "</TEXTAREA>",
    "</style",
    "</script>",
    "</noscript>",
  ];
  return fuzz(
    fc.property(fc.array(fc.constantFrom(...pieces), { maxLength: 6 }), (parts) => {
      const { text } = program.run(source, environment, { params: new Map([["p", `${parts.join("")}<x>`]]) }).result;
      expect(elementNames(parseHtml(text))).not.toContain("x");
    }),
    500,
  );
});
