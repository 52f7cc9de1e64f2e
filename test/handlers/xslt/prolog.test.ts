import { describe, expect, test } from "vitest";
import { Resolver } from "../../../dist/engine/resources/resolver.js";
import { prologOf } from "../../../dist/handlers/xslt/source/prolog.js";
import { BROWSER, linked, says, serveXslt } from "../../support/xslt-site.js";

const read = (text) => {
  const bytes = Buffer.from(text);
  return prologOf("file:///a.xml", (length) => bytes.subarray(0, length), new Resolver({ roots: [] }));
};
const LINK = linked("a.xsl", "");
const DECLARATION = '<?xml version="1.0"?>';
const RDF = "http://www.w3.org/1999/02/22-rdf-syntax-ns#";

test.each([
  ["a blank line", `\n${DECLARATION}`],
  ["two byte-order marks", `\ufeff\ufeff${DECLARATION}`],
  ["a comment", `<!-- <b> -->${DECLARATION}`],
  ["a PHP warning", `<br />\n<b>Warning</b>: x in <b>feed.php</b><br />\n${DECLARATION}`],
  ["a line of a log", `[23-Dec 10:00] Deprecated\n${DECLARATION}`],
  ["a plain warning", "Notice: x\n"],
  ["a long comment", `<!--${"é".repeat(40_000)}-->`],
  ["many spaces", " ".repeat(5000)],
  ["a DOCTYPE", '<!DOCTYPE d [<!ENTITY a "]><x>"><!-- \' -->]>'],
])("an instruction is found after %s", (_, before) => {
  expect(read(`${before}${LINK}<d>&broken`)).toMatchObject({ root: { name: "d" }, links: [{ href: "a.xsl" }] });
});

test.each([
  ["a DOCTYPE", `<!DOCTYPE d [${LINK}]><d/>`],
  ["a comment", `<!--${LINK}--><d/>`],
  ["the root element", `<d>${LINK}</d>`],
  ["CDATA", `<d><![CDATA[${DECLARATION}${LINK}<e/>]]></d>`],
  ["JSON", `["${DECLARATION}${LINK}<d/>"]`],
])("an instruction inside %s is not obeyed", (_, text) => {
  expect(read(text).links).toEqual([]);
});

test("an instruction knows its place", () => {
  expect(read(`${DECLARATION}\n<!-- <a> -->\n  ${LINK}<d/>`).links[0].location).toMatchObject({ line: 3, column: 3 });
});

test.each([
  `<!DOCTYPE r:RDF [<!ENTITY w "${RDF.slice(0, 9)}"><!ENTITY rdf "&w;${RDF.slice(9)}">]><r:RDF xmlns:r="&rdf;">`,
  `<!DOCTYPE RDF [<!ATTLIST RDF xmlns CDATA #FIXED "${RDF}">]><RDF/>`,
])("the root's namespace may come from the DTD: %s", (text) => {
  expect(read(text).root).toMatchObject({ local: "RDF", uri: RDF });
});

describe("as a browser did", () => {
  const doc = linked("a.xsl");
  const files = { "public/a.xsl": says("page"), "public/doc.xml": doc, "public/rules.xsl": linked("a.xsl", says("")) };

  test("a client that does not accept HTML gets the XML, unless a line serves its type", async () => {
    const site = await serveXslt('Audience auto\nStylesheet public/a.xsl Accept="text/csv"', files);
    for (const Accept of ["application/xml", "text/xml, text/html;q=0, */*"]) {
      expect(await site.get("/doc.xml", { Accept })).toMatchObject({
        text: doc,
        headers: { vary: expect.stringMatching(/Accept\b/) },
      });
    }
    for (const Accept of ["*/*", "text/*", "application/xml, */*;q=0.1", "text/csv"]) {
      expect(await site.text("/doc.xml", { Accept }), Accept).toBe("page");
    }
  });

  test("a stylesheet that names a stylesheet is a page only when it is opened", async () => {
    const site = await serveXslt("Audience auto", files);
    expect([await site.text("/rules.xsl", BROWSER), await site.text("/rules.xsl")]).toEqual([
      "page",
      files["public/rules.xsl"],
    ]);
  });

  test("the first instruction is used under AsBrowser, though it is for print", async () => {
    const printed = linked("b.xsl", "").replace("href", 'media="print" href');
    const more = {
      ...files,
      "public/b.xsl": says("print"),
      "public/doc.xml": printed + doc,
      "public/only.xml": `${printed}<d/>`,
    };
    const site = await serveXslt("Options AsBrowser", more);
    expect([await site.text("/only.xml"), await site.text("/doc.xml")]).toEqual(["print", "print"]);
    expect(await (await serveXslt("", more)).text("/doc.xml")).toBe("page");
  });
});
