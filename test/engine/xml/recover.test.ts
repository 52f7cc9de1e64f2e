import { gzipSync } from "node:zlib";
import { describe, expect, it } from "vitest";
import { faultOf } from "../../support/faults.js";
import { parse } from "../../support/xml.js";

const latin1 = (text) => Buffer.from(text, "latin1");
const DECLARATION = '<?xml version="1.0"?>';

const BROKEN = [
  ["a blank line before the declaration", `\r\n${DECLARATION}<a>x</a>`, "<a>x</a>", [2]],
  ["a PHP warning", `<br />\n<b>Warning</b>: late<br />\n${DECLARATION}<a>x</a>`, "<a>x</a>", [3]],
  ["a PHP warning and no declaration", "<br />\n<b>Warning</b>: late<br />\n<a>x</a>", "<a>x</a>", [3]],
  ["text before a root with no declaration", "Notice: late\n<a>x</a>", "<a>x</a>", [2]],
  ["a label after other text", latin1('\n<?xml version="1.0" encoding="ISO-8859-2"?><a>\xa3</a>'), "<a>Ł</a>", [2]],
  ["text after the root", "<a>x</a>\nServed in 2 ms", "<a>x</a>", [2]],
  [
    "bare ampersands",
    '<a b="?x=1&y=2">\nAT&T &amp;\n&#</a>',
    '<a b="?x=1&amp;y=2">\nAT&amp;T &amp;\n&amp;#</a>',
    [1, 2, 3],
  ],
  ["HTML's entities", '<a b="&eacute;">\n&mdash;\n&mine;</a>', '<a b="é">\n—\n&amp;mine;</a>', [1, 2, 3]],
  ["forbidden characters", "<a>\x0bx\ny\x1b\n&#8;z</a>", "<a>x\ny\nz</a>", [1, 2, 3]],
  ["a surrogate pair in references", "<a>&#55357;&#56832;</a>", "<a>😀</a>", [1]],
  ["stray windows-1252 bytes", latin1("<a>\xc3\xa9\n\x93caf\xe9\n\xe2\x82\xac</a>"), "<a>é\n“café\n€</a>", [2, 2]],
  ["a false label of UTF-16", latin1('<?xml version="1.0" encoding="utf-16"?><a>x</a>'), "<a>x</a>", [1]],
];

describe("the recover option", () => {
  it.each(BROKEN)("repairs %s, and warns with each line", (_, content, markup, lines) => {
    const result = parse(content, { recover: true });
    expect(result.markup).toBe(markup);
    expect(result.warnings.map(({ line }) => line)).toEqual(lines);
  });

  it.each(BROKEN)("is named in the error for %s, when it is off", (_, content) => {
    expect(faultOf(() => parse(content, { recover: false })).reason).toContain("--recover");
  });

  it.each(BROKEN)("neither repairs %s in a posted document nor is offered for it", (_, content) => {
    expect(faultOf(() => parse(content, { recover: true, untrusted: true })).reason).not.toContain("recover");
  });

  it("leaves alone a declaration that is only quoted", () => {
    const { value, warnings } = parse(`<a><![CDATA[${DECLARATION}]]></a>`, { recover: true, validate: false });
    expect([value("a"), warnings]).toEqual([DECLARATION, []]);
  });

  it("does not guess at broken structure", () => {
    expect(faultOf(() => parse("<a><b></a>", { recover: true })).reason).toBe("</a> does not match <b> of line 1");
  });

  it("lists a hundred repairs, and makes the rest too", () => {
    const { value, warnings } = parse(`<a>${"& ".repeat(500)}</a>`, { recover: true });
    expect([value("string-length(a)"), warnings.length]).toEqual(["1000", 101]);
    expect(warnings.at(-1).text).toBe("further repairs are not listed");
  });
});

describe("files as people have them", () => {
  it.each(["<a>x</a>\n\0", "<a>x</a>\0stale</b>", "<a>x</a><!-- c -->\0\0"])("stops at the NUL in %j", (text) => {
    expect(parse(Buffer.from(text)).value("a")).toBe("x");
  });

  it("skips a second byte-order mark where a browser would", () => {
    expect(parse(Buffer.from(`\ufeff\ufeff${DECLARATION}<a>é</a>`), { browserLabels: true }).value("a")).toBe("é");
  });

  it("unpacks gzip, within the size limit", () => {
    const packed = gzipSync(`<a>${"x".repeat(50_000)}</a>`);
    expect(parse(packed).value("string-length(a)")).toBe("50000");
    expect(faultOf(() => parse(packed, { policy: { maxSize: 40_000 } })).limit).toBe("MaxDocumentSize");
    expect(faultOf(() => parse(packed.subarray(0, 30))).reason).toContain("the gzip file is damaged");
  });

  it("names the compression that it does not unpack", () => {
    expect(faultOf(() => parse(gzipSync("<a/>"), { untrusted: true })).reason).toContain("compressed with gzip");
    expect(faultOf(() => parse(Buffer.from("PK\x03\x04rest"))).reason).toContain("compressed with zip");
  });
});
