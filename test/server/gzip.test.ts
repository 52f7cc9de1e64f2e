import { gunzipSync, gzipSync } from "node:zlib";
import fc from "fast-check";
import { expect, test } from "vitest";
import { StoredBody } from "../../handlers/core/body.js";
import { negotiateCoding } from "../../server/reply/compression.js";
import { quickGzip } from "../../server/reply/gzip.js";

const rules = (count, unit = "px") =>
  Array.from({ length: count }, (_, i) => `.é${i} { margin: ${i}${unit} }`).join("\n");
const script = Array.from({ length: 300 }, (_, i) => `if (a < ${i}) show(${i});`).join("\n");
const pageOf = (title, style = rules(400)) =>
  Buffer.from(
    `<title>${title}</title><style nonce="${title}">${style}</style>${"<p>text</p>".repeat(200)}<script>${script}</script></html>`,
  );

test("pages that share a long style and script share their compressed form, which is no larger", () => {
  const [first, second] = [quickGzip(pageOf("one")), quickGzip(pageOf("another"))];
  expect([gunzipSync(first), gunzipSync(second)]).toEqual([pageOf("one"), pageOf("another")]);
  expect(second.includes(first.subarray(200, -20))).toBe(true);
  expect(first.length).toBeLessThan(1.05 * gzipSync(pageOf("one"), { level: 3 }).length);
});

test("a page's compressed form does not depend on the pages before it", () => {
  const before = quickGzip(pageOf("one"));
  const sameLength = pageOf("one", rules(400, "em"));
  expect(gunzipSync(quickGzip(sameLength))).toEqual(sameLength);
  expect(quickGzip(pageOf("one"))).toEqual(before);
});

test.each([
  ["gzip, deflate, br, zstd", "gzip", "br"],
  ["br, gzip;q=0.5", "br", "br"],
  ["br", "br", "br"],
  ["gzip", "gzip", "gzip"],
])("Accept-Encoding: %s gets %s for a page that is mostly style and script, and otherwise %s", (header, ...codings) => {
  const pages = [pageOf("one"), Buffer.concat([pageOf("one"), Buffer.from("<p>text</p>".repeat(2000))])];
  expect(pages.map((page) => negotiateCoding(header, new StoredBody(page)))).toEqual(codings);
});

test("any arrangement of tags and long texts comes back whole", () => {
  const tags = ["<style>", "</style>", "<script", "</script>", "</p>", "</", "<", ">"];
  const filler = fc.constantFrom(0, 1, 511, 512, 513, 4087, 4094, 4095, 4096, 4097).map((length) => "x".repeat(length));
  const property = fc.property(fc.array(fc.oneof(fc.constantFrom(...tags), filler), { size: "medium" }), (parts) => {
    const page = Buffer.from(parts.join(""));
    expect(gunzipSync(quickGzip(page)).equals(page)).toBe(true);
  });
  fc.assert(property, { numRuns: 500 });
});
