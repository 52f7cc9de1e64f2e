import { describe, expect, it } from "vitest";
import { baseUriOf, locationOf } from "../../../engine/xml/tree.js";
import { faultOf } from "../../support/faults.js";
import { parse, parseFiles } from "../../support/xml.js";

describe("entities", () => {
  it("parses the markup in an entity in the namespaces of the place where it is used", () => {
    const { markup, value } = parse(`<!DOCTYPE a [<!ENTITY who "Zoë"><!ENTITY sig "<p:b n='&who;'>&who;</p:b>">]>
      <a xmlns:p="u">&sig;!</a>`);
    expect(markup).toBe('<a xmlns:p="u"><p:b n="Zoë">Zoë</p:b>!</a>');
    expect(value("namespace-uri(*/*)")).toBe("u");
  });

  it("reads an external entity in its own encoding, and remembers its file", () => {
    const { markup, document } = parseFiles({
      "book.xml": '<!DOCTYPE book [<!ENTITY one SYSTEM "parts/one.xml">]><book>&one;</book>',
      "parts/one.xml": Buffer.from('<?xml encoding="ISO-8859-1"?>\n<part>é</part>', "latin1"),
    });
    const part = document.root.firstChild.firstChild.next;
    expect(markup).toBe("<book>\n<part>é</part></book>");
    expect(baseUriOf(part)).toMatch(/parts\/one\.xml$/);
    expect(locationOf(part)).toMatchObject({ file: expect.stringMatching(/one\.xml$/), line: 2 });
  });

  it("counts the elements around a long external entity towards the nesting limit", () => {
    const nested = (depth, inside) => "<a>".repeat(depth) + inside + "</a>".repeat(depth);
    const book = `<!DOCTYPE a [<!ENTITY one SYSTEM "one.xml">]>${nested(500, "&one;")}`;
    const read = (depth) => parseFiles({ "book.xml": book, "one.xml": nested(depth, "") });
    expect(read(500).value("count(//a)")).toBe("1000");
    expect(faultOf(() => read(501))).toMatchObject({ limit: "XML nesting", file: expect.stringMatching(/one\.xml$/) });
  });

  it("lets the internal subset steer the external one's conditional sections", () => {
    const dtd = `<!ENTITY % draft "IGNORE"><!ENTITY % name "state">
      <![%draft;[ <![INCLUDE[ <!ENTITY %name; "draft"> ]]> ]]> <!ENTITY %name; "final">`;
    const read = (subset) =>
      parseFiles({ "a.xml": `<!DOCTYPE a SYSTEM "a.dtd" [${subset}]><a>&state;</a>`, "a.dtd": dtd });
    expect(read("").markup).toBe("<a>final</a>");
    expect(read('<!ENTITY % draft "INCLUDE">').markup).toBe("<a>draft</a>");
  });

  it("gives an entity the character that it refers to, unless XML forbids that", () => {
    const read = (code) => parse(`<!DOCTYPE a [<!ENTITY e "&#x${code};">]><a>&e;</a>`);
    expect(read("017D").markup).toBe("<a>Ž</a>");
    for (const code of ["0000", "D800", "FFFE"]) {
      expect(faultOf(() => read(code)).message).toContain("a character that XML does not allow");
    }
  });

  it("resolves an unparsed entity against the file that declares it", () => {
    const { document } = parseFiles({
      "a.xml": '<!DOCTYPE a SYSTEM "dtd/a.dtd"><a/>',
      "dtd/a.dtd": '<!NOTATION png SYSTEM "png"><!ENTITY logo SYSTEM "logo.png" NDATA png>',
    });
    expect(document.unparsedEntities.get("logo")).toMatch(/^file:.*\/dtd\/logo\.png$/);
  });

  it("offers the entities of the `entities` option, below the document's own", () => {
    const files = { "a.xml": '<!DOCTYPE a [<!ENTITY b "own">]><a>&b; &c;</a>', e: '<!ENTITY b "x"><!ENTITY c "<c/>">' };
    expect(parseFiles(files, { entities: "e" }).markup).toBe("<a>own <c/></a>");
  });

  it.each([
    ['<!ENTITY e "&f;"><!ENTITY f "&e;">', "the entity &e; refers to itself"],
    ['<!ENTITY e "<b>">', "<b> of line 1 is not closed (in the text of &e;)"],
    ['<!ENTITY e "</a><a>">', "an entity cannot close an element that it did not open"],
    ['<!ENTITY e SYSTEM "x" NDATA n>', "&e; is an unparsed entity"],
  ])("refuses %s", (subset, reason) => {
    expect(faultOf(() => parse(`<!DOCTYPE a [${subset}]><a>&e;</a>`)).reason).toContain(reason);
  });

  it("names the DTD's own line for a fault there", () => {
    const fault = faultOf(() => parseFiles({ "a.xml": '<!DOCTYPE a SYSTEM "a.dtd"><a/>', "a.dtd": "\n<!ELEMENT a>" }));
    expect(fault).toMatchObject({ file: expect.stringMatching(/a\.dtd$/), line: 2, column: 12 });
  });
});

describe("a DTD that is not validated against", () => {
  const read = (dtd, body = "<a/>") => parseFiles({ "a.xml": `<!DOCTYPE a SYSTEM "a.dtd">${body}`, "a.dtd": dtd });

  it("gives shared attribute definitions to each element, and the first definition of a name counts", () => {
    const dtd = `<!ENTITY % common "id ID #IMPLIED size (s | m) #IMPLIED role CDATA #IMPLIED">
      <!ATTLIST a %common; role CDATA "late"> <!ATTLIST b role CDATA "early" %common;>`;
    const { markup, value } = read(dtd, '<a size=" s "><b id=" i " size=" m "/></a>');
    expect(markup).toBe('<a size="s"><b id="i" size="m" role="early"/></a>');
    expect(value("name(id('i'))")).toBe("b");
  });

  it.each([
    ["(b | c | d | e, f)", 'expected ")"'],
    ["(b | c | d | | e)", "expected an element name"],
    ["(#PCDATA | b | c | d+)*", 'expected ")"'],
    ["(#PCDATA | b | c)", 'expected "*"'],
  ])("still refuses the content model %s", (model, cause) => {
    expect(faultOf(() => read(`<!ELEMENT a ${model}>`)).message).toContain(cause);
  });
});

describe("attribute declarations", () => {
  const files = {
    "a.xml": '<!DOCTYPE a SYSTEM "a.dtd"><a key="  k "/>',
    "a.dtd": '<!ATTLIST a key ID #IMPLIED size (s|m) "m" xmlns CDATA #FIXED "u">',
  };

  it("supplies defaults and namespaces, trims tokens and finds IDs", () => {
    const { markup, value } = parseFiles(files);
    expect(markup).toBe('<a xmlns="u" key="k" size="m"/>');
    expect(value("name(id('k'))")).toBe("a");
  });

  it("leaves out each of them when told to", () => {
    expect(parseFiles(files, { defaultAttributes: false }).markup).toBe('<a xmlns="u" key="k"/>');
    expect(parseFiles(files, { detectIds: false }).value("count(id('k'))")).toBe("0");
    expect(parseFiles(files, { loadDtd: false }).markup).toBe('<a key="  k "/>');
  });

  it("finds xml:id with no DTD", () => {
    expect(parse('<a><b xml:id="k"/></a>').value("name(id('k'))")).toBe("b");
  });
});

describe("a DTD that cannot be had", () => {
  it.each(["missing.dtd", "http://dtd.invalid/a.dtd"])("%s is a warning, and an error when validating", (address) => {
    const files = { "a.xml": `<!DOCTYPE a SYSTEM "${address}"><a>x&e;</a>` };
    const { markup, warnings } = parseFiles(files);
    expect(markup).toBe("<a>x</a>");
    expect(warnings.map(({ text }) => text.split(":")[0])).toEqual([
      "the DTD was not read",
      "the entity &e; is not declared",
    ]);
    expect(faultOf(() => parseFiles(files, { validate: true })).reason).toContain("the DTD was not read");
  });

  it.each([
    '"-//W3C//DTD XHTML 1.0 Strict//EN" "http://www.w3.org/TR/xhtml1/DTD/xhtml1-strict.dtd"',
    '"-//W3C//DTD XHTML 1.1//EN" "xhtml11.dtd"',
  ])("the entities of %s work offline and in silence", (id) => {
    const { value, warnings } = parse(`<!DOCTYPE html PUBLIC ${id}><html title="&euro;">&nbsp;&eacute;</html>`);
    expect(value("concat(*/@title, *)")).toBe("€\u00a0é");
    expect(warnings).toEqual([]);
  });
});

describe("confinement", () => {
  const withEntity = (address) => ({
    "site/a.xml": `<!DOCTYPE a [<!ENTITY e SYSTEM "${address}">]><a>&e;</a>`,
    "site/own.txt": "own",
    "secret.txt": "secret",
  });

  it.each(["../secret.txt", "%2e%2e/secret.txt", "..%2fsecret.txt"])("does not read the entity %s", (address) => {
    const { markup, warnings } = parseFiles(withEntity(address), { root: "site" });
    expect(markup).toBe("<a/>");
    expect(warnings[0].text).toContain("the entity &e; was not read");
  });

  it("loads nothing for a posted document", () => {
    expect(faultOf(() => parseFiles(withEntity("own.txt"), { untrusted: true })).reason).toContain("posted document");
    const subset = '<!DOCTYPE a SYSTEM "a.dtd" [<!ENTITY % p SYSTEM "a.dtd">%p;]><a/>';
    const { markup, resolver } = parseFiles(
      { "a.xml": subset, "a.dtd": '<!ATTLIST a b CDATA "1">' },
      { untrusted: true },
    );
    expect(markup).toBe("<a/>");
    expect(resolver.record).toHaveLength(1);
  });
});
