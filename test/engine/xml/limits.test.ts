import { describe, expect, it } from "vitest";
import { withMemoryGuard } from "../../../engine/memory.js";
import { elementName } from "../../../engine/xml/names.js";
import { faultOf } from "../../support/faults.js";
import { parse } from "../../support/xml.js";

const times = (count, piece) => Array.from({ length: count }, (_, n) => piece(n)).join("");

const underLimit = (limit, work) => {
  let taken = 0;
  const guard = (bytes) => {
    taken += bytes;
    if (taken > limit) throw new Error("no room");
    return bytes;
  };
  return () => withMemoryGuard(guard, work);
};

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

  it("allows more levels under huge, except in what a client posted", () => {
    expect(parse(NESTED[format](2000), { format, huge: true }).value("count(//*)")).toBe("2000");
    expect(faultOf(() => parse(NESTED[format](2000), { format, huge: true, untrusted: true })).limit).toBe(
      "XML nesting",
    );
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

  it("counts bytes when they are decoded", () => {
    const { root } = parse(Buffer.from(`<a>${"я".repeat(2e5)}</a>`)).document;
    expect(underLimit(5e5, () => root.firstChild.value)).toThrow("no room");
    expect(root.firstChild.value).toBe("я".repeat(2e5));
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

  it("finds columns in one long line without reading it again each time", () => {
    const read = () => parse(`<a>${"é😀<p:b/>".repeat(20_000)}<q:c/></a>`);
    expect(underLimit(20e6, read)().warnings.at(-1)).toMatchObject({ line: 1, column: 180_004 });
  });

  it("gives a few warnings, not one for each tag", () => {
    expect(parse(`<a>${times(1000, (n) => `<p${n}:b/>`)}</a>`).warnings).toHaveLength(20);
  });
});
