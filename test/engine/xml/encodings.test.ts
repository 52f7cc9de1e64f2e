import { describe, expect, it } from "vitest";
import { findEncoding } from "../../../engine/encoding/index.js";
import { faultOf } from "../../support/faults.js";
import { parse } from "../../support/xml.js";

const declaration = (label) => `<?xml version="1.0" encoding="${label}"?>`;
const labelled = (label, bytes) =>
  Buffer.concat([Buffer.from(`${declaration(label)}\n<a>`), bytes, Buffer.from("</a>")]);

describe("encodings", () => {
  it.each([
    ["ISO-8859-1", "e9ff", "éÿ"],
    ["ISO-8859-2", "a3f3", "Łó"],
    ["iso-8859-7", "e1f9", "αω"],
    ["ISO-8859-9", "f0fd", "ğı"],
    ["latin9", "a4", "€"],
    ["windows-1251", "e4e0", "да"],
    ["windows-1252", "809394", "€“”"],
    ["ISO8859_1", "e9", "é"],
    ["ISO8859_2", "a3", "Ł"],
    ["Cp1252", "80", "€"],
    ["IBM850", "82", "é"],
    ["IBM437", "c9cd", "╔═"],
    ["EUC_JP", "c6fc", "日"],
    ["KOI8-R", "c4c1", "да"],
    ["Shift_JIS", "93fa967b", "日本"],
    ["EUC-JP", "c6fccbdc", "日本"],
    ["EUC-KR", "c7d1b1db", "한글"],
    ["GBK", "d6d0cec4", "中文"],
    ["Big5", "a4a4a4e5", "中文"],
  ])("reads and writes %s", (label, hex, text) => {
    expect(parse(labelled(label, Buffer.from(hex, "hex"))).value("a")).toBe(text);
    expect(findEncoding(label).encode(text).toString("hex")).toBe(hex);
    expect(findEncoding(label).canEncode(0x1f600)).toBe(false);
  });

  it.each(["UTF-32", "UTF-32LE", "UCS-4BE"])("reads back the %s that it writes", (label) => {
    expect(parse(findEncoding(label).encode(`${declaration(label)}<a>é😀</a>`)).value("a")).toBe("é😀");
  });

  const text = `${declaration("UTF-8")}\r\n<a>é😀</a>`;
  it.each([
    ["UTF-8 with a mark", Buffer.from(`\uFEFF${text}`)],
    ["UTF-16LE with a mark and a stale label", Buffer.from(`\uFEFF${text}`, "utf16le")],
    ["UTF-16BE with a mark", Buffer.from(`\uFEFF${text}`, "utf16le").swap16()],
    ["UTF-16LE with no mark", Buffer.from(text, "utf16le")],
    ["UTF-16BE with no mark", Buffer.from(text, "utf16le").swap16()],
    ["a string with a mark and any label", `\uFEFF${text.replace("UTF-8", "Big5")}`],
  ])("reads %s", (_, content) => {
    expect(parse(content)).toMatchObject({ markup: "<a>é😀</a>", warnings: [] });
  });

  it("puts the option before the HTTP charset, and that before the label", () => {
    const bytes = labelled("ISO-8859-1", Buffer.from([0xe4]));
    expect(parse(bytes, { charset: "windows-1251" }).value("a")).toBe("д");
    expect(parse(bytes, { charset: "windows-1251", encoding: "ISO-8859-7" }).value("a")).toBe("δ");
  });

  it("reads UTF-8 under a stale one-byte label, with a warning", () => {
    const { value, warnings } = parse(labelled("ISO-8859-1", Buffer.from("é")));
    expect(value("a")).toBe("é");
    expect(warnings[0].text).toContain("was saved as UTF-8");
  });

  it("warns of Windows quotes under a Latin-1 label", () => {
    expect(parse(labelled("ISO-8859-1", Buffer.from([0x93]))).warnings).toMatchObject([{ line: 2, column: 4 }]);
  });

  it.each([
    [Buffer.from("<a>\ncafé</a>", "latin1"), /^2:4: the text is not valid UTF-8 here; save it as UTF-8, or name its/],
    [labelled("UTF-8", Buffer.from([0xe9])), /^2:4: the text is not valid UTF-8 here; it was saved in another/],
    [labelled("Shift_JIS", Buffer.from([0x81, 0x20])), /^2:4: the text is not valid Shift_JIS/],
    [labelled("UTF-16", Buffer.from("x")), /^1:1: the file is labelled UTF-16 but was not saved so/],
    [labelled("klingon", Buffer.from("x")), /^1:1: the encoding "klingon" is not supported/],
    [labelled("base64", Buffer.from("x")), /"base64" is not supported/],
    [labelled("UTF-32", Buffer.from("x")), /labelled UTF-32 but was not saved so/],
  ])("case %# is refused with its cause", (bytes, message) => {
    expect(faultOf(() => parse(bytes)).message).toMatch(message);
  });
});
