// These limits take tens of megabytes to reach.
import { describe, expect, it } from "vitest";
import { withMemoryGuard } from "../../../engine/memory.js";
import { faultOf } from "../../support/faults.js";
import { parse, parseFiles } from "../../support/xml.js";

const times = (count, piece) => Array.from({ length: count }, (_, n) => piece(n)).join("");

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

  it.each(["<_/>", "<a>&_;</a>", "<?_?><a/>"])("refuses a name of millions of letters in %s", (template) => {
    expect(faultOf(() => parse(template.replace("_", "я".repeat(2e7)))).name).toBe("XmlError");
  });

  it.each(["", "x", "xx"])("splits no line end or surrogate pair, after %j", (lead) => {
    expect(parse(`<a>${lead}${"\r\nx".repeat(50_000)}</a>`).value("a")).toBe(lead + "\nx".repeat(50_000));
    expect(parse(`"${lead}${"😀x".repeat(50_000)}"`, { format: "json" }).value("*")).toBe(lead + "😀x".repeat(50_000));
  });
});

describe("the huge option", () => {
  it("lifts the limits on values and expansion", () => {
    expect(parse(`<a b="${"x".repeat(11e6)}"/>`, { huge: true }).value("string-length(a/@b)")).toBe("11000000");
    const text = `<!DOCTYPE a [<!ENTITY e "${"x".repeat(1e5)}">]><a>${"&e;".repeat(200)}</a>`;
    expect(parse(text, { huge: true }).value("string-length(a)")).toBe("20000000");
  });
});

describe("a document that is kept as a table", () => {
  it("counts the memory of its nodes when they are made", () => {
    const { value } = parse(`<a>${"<b>x</b>".repeat(1_000_000)}</a>`);
    let taken = 0;
    const guard = (bytes) => {
      taken += bytes;
      return bytes;
    };
    expect(withMemoryGuard(guard, () => value("count(//b)"))).toBe("1000000");
    expect(taken).toBeGreaterThan(64e6);
  });

  it("is read like any other", () => {
    const bytes = Buffer.from(`<a>${'<b n="1">é &amp;</b>\r\n'.repeat(400_000)}<c>last</c></a>`);
    const { value } = parse(bytes);
    expect(value("concat(sum(//b/@n), a/b[150000], a/c, count(a/node()))")).toBe("400000é &last800001");
  });
});
