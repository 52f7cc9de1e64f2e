import { describe, expect, it } from "vitest";
import { faultOf } from "../../support/faults.js";
import { parse, parseFiles } from "../../support/xml.js";

const times = (count, piece) => Array.from({ length: count }, (_, n) => piece(n)).join("");

/** For each format, a text with this many levels of elements. */
const NESTED = {
  xml: (depth) => "<a>".repeat(depth) + "</a>".repeat(depth),
  html: (depth) => "<div>".repeat(depth - 2),
  docbook: (depth) => "<section>".repeat(depth),
  json: (depth) => "[".repeat(depth) + "]".repeat(depth),
};

const LONG = {
  xml: `<a>${"<b/>".repeat(50_000)}</a>`,
  html: "<p>".repeat(50_000),
  docbook: `<note>${"<para>".repeat(50_000)}`,
  json: `[${"0,".repeat(50_000)}0]`,
};

describe.each(Object.keys(NESTED))("limits on %s", (format) => {
  it("allows 1,000 levels and no more", () => {
    expect(parse(NESTED[format](1000), { format }).value("count(//*)")).toBe("1000");
    for (const depth of [1001, 100_000]) {
      expect(faultOf(() => parse(NESTED[format](depth), { format }))).toMatchObject({ limit: "XML nesting", line: 1 });
    }
  });

  it("refuses more bytes than the policy allows", () => {
    const fault = faultOf(() => parse("é".repeat(6), { format, policy: { maxSize: 10 } }));
    expect(fault.message).toBe("the document is larger than MaxDocumentSize (10 bytes)");
  });

  it("lets the watchdog stop a long parse", () => {
    let calls = 0;
    const watchdog = () => {
      if (++calls === 10) throw new Error("too slow");
    };
    expect(() => parse(LONG[format], { format, watchdog })).toThrow("too slow");
  });
});

describe("expansion", () => {
  const tower = (sign, base) =>
    `<!ENTITY ${sign === "%" ? "% " : ""}e0 "${base}">` +
    times(9, (n) => `<!ENTITY ${sign === "%" ? "% " : ""}e${n + 1} "${`${sign}e${n};`.repeat(10)}">`);
  const filler = "x".repeat(200);

  it.each([
    ["entities in text", `<!DOCTYPE a [${tower("&", filler)}]><a>&e9;</a>`, "xml"],
    ["entities that end in nothing", `<!DOCTYPE a [${tower("&", "")}]><a>&e9;</a>`, "xml"],
    ["entities in an attribute", `<!DOCTYPE a [${tower("&", filler)}]><a b="&e9;"/>`, "xml"],
    [
      "one large entity used often",
      `<!DOCTYPE a [<!ENTITY e "${"x".repeat(1e5)}">]><a>${"&e;".repeat(200)}</a>`,
      "xml",
    ],
    ["defaults", `<!DOCTYPE a [<!ATTLIST b c CDATA "${"x".repeat(1e5)}">]><a>${"<b/>".repeat(200)}</a>`, "xml"],
    ["a long chain", `<!DOCTYPE a [${times(100, (n) => `<!ENTITY e${n} "&e${n + 1};">`)}]><a>&e0;</a>`, "xml"],
    ["SGML entities", `<!DOCTYPE a [${tower("&", filler)}]><a>&e9;`, "docbook"],
    ["SGML parameter entities", `<!DOCTYPE a [${tower("%", filler)}]><a>`, "docbook"],
    ["formatting that HTML reopens", `<p><b title="${"x".repeat(1e5)}">${"<p>x".repeat(200)}`, "html"],
  ])("stops %s", (_, text, format) => {
    expect(faultOf(() => parse(text, { format }))).toMatchObject({ limit: "entity expansion", line: 1 });
  });

  it("stops parameter entities in an external DTD", () => {
    const files = { "a.xml": '<!DOCTYPE a SYSTEM "a.dtd"><a/>', "a.dtd": tower("%", filler) };
    expect(faultOf(() => parseFiles(files)).limit).toBe("entity expansion");
  });

  it("allows expansion below the limit, and a large external entity", () => {
    const text = `<!DOCTYPE a [<!ENTITY e "${"x".repeat(1e5)}">]><a>${"&e;".repeat(99)}</a>`;
    expect(parse(text).value("string-length(a)")).toBe("9900000");
    const files = { "a.xml": '<!DOCTYPE a [<!ENTITY e SYSTEM "e">]><a>&e;</a>', e: "x".repeat(12e6) };
    expect(parseFiles(files).value("string-length(a)")).toBe("12000000");
  });
});

describe("long texts", () => {
  const long = "x".repeat(10_000_001);

  it.each([
    ['<a b="_"/>', "xml"],
    ['<a b="&amp;_"/>', "xml"],
    ["<?p _?><a/>", "xml"],
    ['<!DOCTYPE a [<!ENTITY e "_">]><a/>', "xml"],
    ['<a b="_">', "docbook"],
  ])("refuses a value of over 10 million characters in %s", (template, format) => {
    expect(faultOf(() => parse(template.replace("_", long), { format })).reason).toContain("10 million characters");
  });

  it.each(["", "x", "xx"])("splits no line end or surrogate pair, after %j", (lead) => {
    expect(parse(`<a>${lead}${"\r\nx".repeat(50_000)}</a>`).value("a")).toBe(lead + "\nx".repeat(50_000));
    expect(parse(`"${lead}${"😀x".repeat(50_000)}"`, { format: "json" }).value("*")).toBe(lead + "😀x".repeat(50_000));
  });
});

describe("wide documents", () => {
  it("finds a repeated attribute among very many", () => {
    const attributes = times(50_000, (n) => ` a${n}="1"`);
    expect(faultOf(() => parse(`<a${attributes} a7="2"/>`)).reason).toBe('the attribute "a7" is given twice');
  });

  it("binds very many prefixes", () => {
    const { value } = parse(
      `<a${times(20_000, (n) => ` xmlns:p${n}="u${n}"`)}>${times(20_000, (n) => `<p${n}:b/>`)}</a>`,
    );
    expect(value("namespace-uri(a/*[12345])")).toBe("u12344");
  });

  it("gives a few warnings, not one for each tag", () => {
    expect(parse(`<a>${times(1000, (n) => `<p${n}:b/>`)}</a>`).warnings).toHaveLength(20);
  });
});
