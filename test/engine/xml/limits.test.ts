import { describe, expect, it } from "vitest";
import { withMemoryGuard } from "../../../engine/memory.js";
import { elementName } from "../../../engine/xml/names.js";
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

describe("memory", () => {
  const underLimit = (limit, work) => {
    let taken = 0;
    const guard = (bytes) => {
      taken += bytes;
      if (taken > limit) throw new Error("no room");
      return bytes;
    };
    return () => withMemoryGuard(guard, work);
  };

  it.each([
    ...Object.entries(LONG).map(([format, text]) => [`the nodes of ${format}`, text, format]),
    ["bytes that are decoded", Buffer.from(`<a>${"я".repeat(4e5)}</a>`), "xml"],
    ["line ends that are rewritten", `<a>${"x\r\n".repeat(2e5)}</a>`, "xml"],
    ["text in many pieces", `<a>${"<![CDATA[x]]>&lt;".repeat(2e4)}</a>`, "xml"],
    ["a value in many pieces", `<a b="${"&lt;".repeat(2e4)}"/>`, "xml"],
    ["a long name", `<${"a".repeat(1e6)}/>`, "xml"],
    ["many names in a long namespace", `<a xmlns="${"u".repeat(2e4)}">${times(100, (n) => `<b${n}/>`)}</a>`, "xml"],
    ["namespace declarations", `<a${times(5000, (n) => ` xmlns:p${n}="u"`)}/>`, "xml"],
    ["a DTD", `<!DOCTYPE a [<!ELEMENT a (${"b,".repeat(2e4)}b)>]><a/>`, "xml"],
    ["an escaped string", `"${"x".repeat(1e6)}\\n"`, "json"],
    ["a tag that never ends", `<p title="${"x".repeat(1e5)}`, "html"],
  ])("counts %s", (_, content, format) => {
    expect(underLimit(1e6, () => parse(content, { format }))).toThrow("no room");
  });

  it("does not keep a very long name", () => {
    const name = "n".repeat(1e6);
    expect(elementName(name)).not.toBe(elementName(name));
  });

  it("forgets old names to make room for long ones", () => {
    const old = elementName("old");
    for (let n = 0; n < 20; n++) elementName(`n${n}`.padEnd(1e5, "a"));
    expect(elementName("old")).not.toBe(old);
  });

  it("lets the watchdog stop one huge HTML tag", () => {
    const watchdog = () => {
      throw new Error("too slow");
    };
    expect(() => parse(`<p${times(1e5, (n) => ` a${n}`)}`, { format: "html", watchdog })).toThrow("too slow");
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
