import fc from "fast-check";
import { expect, test } from "vitest";
import { withForwarding } from "../../dist/server/build/old-addresses.js";
import { headStart } from "../../dist/server/page-markup.js";
import { loadedByPage } from "../../dist/server/xslt-processor/script-addresses.js";
import { fuzz, mutated } from "./support.js";

const pages = mutated(
  [
    '<!doctype html><!-- c --><html lang="a"><head><meta charset=utf-8><script src="a.js"></script>',
    '<?xml version="1.0"?><!DOCTYPE r [<!ENTITY e "<a>">]><r a=">">text</r><!-- </r> --><?p?>',
  ],
  ["<", ">", "<!--", "-->", "<?", "?>", '"', "'", "<script ", "/>"],
);

test("any text has a place for an element, and no script's address is invented", () =>
  fuzz(
    fc.property(pages, (text) => {
      expect(headStart(text)).toBeLessThanOrEqual(text.length);
      const ascii = text.replace(/\P{ASCII}|&/gu, "");
      for (const address of loadedByPage(Buffer.from(ascii)).addresses) expect(ascii).toContain(address);
    }),
  ));

test("forwarding adds one element to a text, and opens an empty root for it", () =>
  fuzz(
    fc.property(pages, (text) => {
      const result = withForwarding(text, "f.js", "a.html") ?? text;
      const [before, after = ""] = result.split(/<script xmlns="[^"]*" data-pixsl=""[^>]*>/);
      const closedAgain = `${before.slice(0, -1)}/>${after.slice(after.indexOf(">") + 1)}`;
      expect([before + after, closedAgain]).toContain(text);
    }),
  ));

test.each(["<!--", "<script ", "<html ", '<r a="', "src='", "<!a ", " "])(
  "a megabyte of %j is read to its end",
  (unit) => {
    const text = unit.repeat(2 ** 20 / unit.length);
    expect(headStart(text)).toBeLessThanOrEqual(text.length);
    expect(withForwarding(text, "f.js", "a.html")).toBeUndefined();
    expect(loadedByPage(Buffer.from(text)).addresses).toEqual([]);
  },
);
