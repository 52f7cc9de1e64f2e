import { describe, expect, it } from "vitest";
import { baseUriOf, locationOf } from "../../../engine/xml/tree.js";
import { faultOf } from "../../support/faults.js";
import { parseFiles } from "../../support/xml.js";

const XI = ' xmlns:xi="http://www.w3.org/2001/XInclude"';
const PARTS = '<parts><p xml:id="one">1</p><p>2<b>x</b></p><n:p xmlns:n="u">(3</n:p></parts>';

function include(body, files = {}, options = {}) {
  const result = parseFiles(
    { "a.xml": `<a${XI}>${body}</a>`, "parts.xml": PARTS, ...files },
    { xinclude: true, ...options },
  );
  return Object.assign(result, { inner: result.markup.replaceAll(XI, "").slice("<a>".length, -"</a>".length) });
}

describe("XInclude", () => {
  it("includes a document with its comments, entities and IDs", () => {
    const b = '<!DOCTYPE b [<!ENTITY e "x"><!ATTLIST b k ID #IMPLIED>]><!--c--><b k="key">&e;</b>';
    const { inner, value } = include('1<xi:include href="b.xml"/>2', { "b.xml": b });
    expect(inner).toBe('1<!--c--><b k="key">x</b>2');
    expect(value("name(id('key')/..)")).toBe("a");
  });

  it("follows includes from folder to folder, and keeps each part's base and place", () => {
    const { inner, document } = include('<xi:include href="x/b.xml"/>', {
      "x/b.xml": `<b${XI}><xi:include href="y/c.xml"/><xi:include href="d.xml"/></b>`,
      "x/y/c.xml": "\n<c/>",
      "x/d.xml": "<d/>",
    });
    const c = document.root.firstChild.firstChild.firstChild;
    expect(inner).toBe('<b xml:base="x/b.xml"><c xml:base="y/c.xml"/><d/></b>');
    expect(baseUriOf(c)).toMatch(/\/x\/y\/c\.xml$/);
    expect(locationOf(c)).toMatchObject({ file: expect.stringMatching(/c\.xml$/), line: 2 });
  });

  it("keeps a part out of the default namespace around it", () => {
    const { inner } = include('<d xmlns="u"><xi:include href="b.xml"/></d>', { "b.xml": '<b><c xmlns:p="v"/></b>' });
    expect(inner).toBe('<d xmlns="u"><b xmlns=""><c xmlns:p="v"/></b></d>');
  });

  it("includes text in any encoding, joined to the text around it", () => {
    const files = { t: Buffer.from("<é>\r\n", "latin1") };
    const { inner, value } = include('[<xi:include href="t" parse="text" encoding="latin1"/>]', files);
    expect(inner).toBe("[&lt;é&gt;\n]");
    expect(value("count(a/node())")).toBe("1");
    expect(faultOf(() => include('<xi:include href="t" parse="text"/>', files)).reason).toContain("encoding=");
  });

  it.each([
    ["one", '<p xml:id="one">1</p>'],
    ["element(/1/2/1)", "<b>x</b>"],
    ["element(nobody) unknown(x) element(one)", '<p xml:id="one">1</p>'],
    ["xpointer(//p/text())", "12"],
    ["xpointer(id('one')/following-sibling::p/b)", "<b>x</b>"],
    ["xmlns(q=u) xpointer(//q:p[. = '^(3']/node())", "(3"],
  ])("selects with the xpointer %s", (pointer, expected) => {
    expect(include(`<xi:include href="parts.xml" xpointer="${pointer}"/>`).inner).toBe(expected);
  });

  it("points into its own document, and into what another includes", () => {
    expect(include('<b>x</b><xi:include xpointer="xpointer(/a/b)"/>').inner).toBe("<b>x</b><b>x</b>");
    const files = { "b.xml": `<b${XI}><xi:include href="parts.xml"/></b>` };
    expect(include('<xi:include href="b.xml" xpointer="one"/>', files).inner).toBe('<p xml:id="one">1</p>');
  });

  it("uses a fallback, which may include in its turn, and records the missing file", () => {
    const fallback = '<xi:fallback>no <xi:include href="parts.xml" xpointer="element(/1/2/1)"/></xi:fallback>';
    const { inner, warnings, resolver } = include(`<xi:include href="gone.xml">${fallback}</xi:include>`);
    expect(inner).toBe("no <b>x</b>");
    expect(warnings).toEqual([]);
    expect(resolver.record.map(({ uri }) => uri.split("/").pop())).toEqual(["a.xml", "gone.xml", "parts.xml"]);
  });

  it("warns when a fallback hides a malformed file", () => {
    const { inner, warnings } = include('<xi:include href="b.xml"><xi:fallback>no</xi:fallback></xi:include>', {
      "b.xml": "<b>",
    });
    expect(inner).toBe("no");
    expect(warnings[0].text).toContain("is not closed");
  });

  it.each([
    ['<xi:include href="gone.xml"/>', "does not exist"],
    ['<xi:include href="../outside.xml"/>', "outside the folders"],
    ['<xi:include href="../outside.txt" parse="text"/>', "outside the folders"],
    ['<xi:include href="parts.xml" xpointer="nobody"/>', 'the xpointer "nobody" selects nothing'],
    ['<xi:include href="parts.xml" xpointer="xpointer(//p["/>', "is malformed"],
    ['<xi:include href="parts.xml" xpointer="xpointer(//@*)"/>', "an attribute cannot be included"],
    ['<xi:include href="parts.xml" parse="html"/>', 'parse must be "xml" or "text"'],
    ["<xi:include/>", "needs an href or an xpointer"],
    ["<xi:fallback/>", "must stand directly in an include"],
    ['<xi:include href="a.xml"/>', "includes itself"],
    ['<xi:include href="back.xml"/>', "includes itself"],
    ['<xi:include xpointer="element(/1)"/>', "includes itself"],
  ])("refuses %s", (body, reason) => {
    const fault = faultOf(() => include(`\n${body}`, { "back.xml": `<xi:include${XI} href="a.xml"/>` }));
    expect(fault).toMatchObject({ name: "XmlError", line: 2, reason: expect.stringContaining(reason) });
  });

  it("does nothing unless asked, or for a posted document", () => {
    const body = '<xi:include href="parts.xml"/>';
    expect(include(body, {}, { xinclude: false }).inner).toBe(body);
    expect(include(body, {}, { untrusted: true }).inner).toBe(body);
  });

  it("stops includes that multiply", () => {
    const files = { "9.xml": `<t>${"x".repeat(1000)}</t>` };
    for (let n = 0; n < 9; n++) files[`${n}.xml`] = `<t${XI}>${`<xi:include href="${n + 1}.xml"/>`.repeat(10)}</t>`;
    expect(faultOf(() => include('<xi:include href="0.xml"/>', files)).limit).toBe("entity expansion");
  });

  it("stops a cycle whose addresses keep changing", () => {
    const files = { "x/b.xml": `<b${XI}><xi:include href=".//b.xml"/></b>` };
    expect(faultOf(() => include('<xi:include href="x/b.xml"/>', files)).reason).toContain("includes are nested more");
  });

  it("takes parts that are large but honest", () => {
    const files = { "b.xml": `<b${XI}><xi:include href="c.xml"/></b>`, "c.xml": `<c>${"x".repeat(12e6)}</c>` };
    expect(include('<xi:include href="b.xml"/>', files).value("string-length(a)")).toBe("12000000");
  });
});
