import { describe, expect, it } from "vitest";
import { locationOf } from "../../../engine/xml/tree.js";
import { faultOf } from "../../support/faults.js";
import { parse } from "../../support/xml.js";

describe("well-formed XML", () => {
  it("keeps comments and instructions, and joins text, CDATA and references into one node", () => {
    const { markup, value } = parse('<?xml version="1.0"?>\n<a><!--c--><?p d ?>x<![CDATA[<&]]>&#x1F600;&gt;</a>\n');
    expect(markup).toBe("<a><!--c--><?p d ?>x&lt;&amp;😀&gt;</a>");
    expect(value("count(a/text())")).toBe("1");
  });

  it("reads every kind of line end as a line feed", () => {
    expect(parse("<a>1\r\n2\r3\n4\r\r\n5&#13;</a>").value("a")).toBe("1\n2\n3\n4\n\n5\r");
  });

  it("makes white space in an attribute spaces, unless it is a character reference", () => {
    expect(parse('<a b="1\t2\r\n3&#10;4\u00a05"/>').value("a/@b")).toBe("1 2 3\n4\u00a05");
  });

  it("reads names beyond ASCII, and those of JavaScript's objects", () => {
    const text = '<größe 名="1" __proto__="2"><constructor/><𐐀/></größe>';
    expect(parse(text).markup).toBe(text);
  });

  it("knows where each node stands", () => {
    const inner = parse("<a>\r\n  <b\n c='1'/></a>").document.root.firstChild.firstChild.next;
    expect(locationOf(inner)).toMatchObject({ line: 2, column: 3 });
    expect(locationOf(inner.firstAttribute)).toMatchObject({ line: 3, column: 2 });
  });
});

describe("namespaces", () => {
  it("gives one written name the namespace of each place", () => {
    const { value } = parse('<r><a xmlns="u"><a xmlns=""/><a/></a><a/><p:a xmlns:p="v" p:b="1" b="2"/></r>');
    const uris = [2, 3, 4, 5, 6].map((n) => value(`namespace-uri((//*)[${n}])`));
    expect(uris).toEqual(["u", "", "u", "", "v"]);
    expect(value("concat(namespace-uri(//@*[1]), '|', namespace-uri(//@*[2]))")).toBe("v|");
  });

  it.each([
    ["<p:a/>", 'the prefix "p" is not declared'],
    ['<a xmlns:p=""/>', "cannot be bound to an empty namespace"],
    ['<a xmlns:p="u" xmlns:q="u" p:b="1" q:b="2"/>', "repeats an attribute under another prefix"],
  ])("only warns of %s, as libxml2 does", (text, warning) => {
    expect(parse(text).warnings).toMatchObject([{ line: 1, text: expect.stringContaining(warning) }]);
  });
});

describe("malformed XML", () => {
  it.each([
    ["", "the document is empty"],
    ["<a>\n<b></a>", "2:4: </a> does not match <b> of line 2"],
    ["<a>\n<b>", "2:4: the text ends, but <b> of line 2 is not closed"],
    ["<a>AT&T</a>", '1:6: "&T" is not a reference, which ends in ";"; for a plain "&" write "&amp;"'],
    ["<a>1 < 2</a>", '1:7: expected an element name (a plain "<" is written "&lt;"), but found white space'],
    ["<a>&nbsp;</a>", "1:4: the entity &nbsp; is not declared; XML lacks HTML's entities, so write &#160;"],
    [
      "<a b=“1”/>",
      "1:6: expected a value in straight quotes, but found a curly quote (U+201C); replace it with a straight one",
    ],
    [
      '<a b="1”>x</a>',
      '1:11: "<" is not allowed in an attribute; write "&lt;", or close the quote; a curly quote does not close it',
    ],
    [
      "<a\u00a0b='1'/>",
      '1:3: expected white space, ">" or "/>", but found a no-break space (U+00A0); replace it with an ordinary space',
    ],
    ["<a>x\0</a>", "1:5: XML does not allow the character U+0000"],
    [
      '<br />\n<b>Warning</b>:  Undefined variable<br />\n<?xml version="1.0"?><a/>',
      "3:1: the XML declaration must be at the very start; a PHP warning or notice was printed before it",
    ],
    [
      '<!-- c --><?xml version="1.0"?><a/>',
      '1:11: the XML declaration must be at the very start; remove "<!-- c -->" before it',
    ],
    ["\ufeff\ufeff<a/>", "1:2: the first tag must be at the very start; remove the extra byte-order mark before it"],
    [
      '<!DOCTYPE html>\n<html><meta charset="utf-8"></html>',
      "2:29: this looks like an HTML web page, which is not XML: </html> does not match <meta> of line 2",
    ],
    ['<a b="1" b="2"/>', '1:10: the attribute "b" is given twice'],
    ["<a/><b/>", "1:5: a document can have only one root element"],
    ["<a>\u0008</a>", "1:4: XML does not allow the character U+0008"],
    ["<a>\ud800</a>", "1:4: XML does not allow the character U+D800"],
    ["<a>&#0;</a>", "1:4: &#0; is a character that XML does not allow"],
    ["<a>]]></a>", '1:4: "]]>" is not allowed in text; write "]]&gt;"'],
    ["<a><!-- -- --></a>", '1:9: "--" is not allowed inside a comment'],
    [
      "<!doctype html><html/>",
      "1:1: this looks like an HTML web page, which is not XML: XML writes DOCTYPE in capitals",
    ],
    [
      '\n<?xml version="1.0"?><a/>',
      "2:1: the XML declaration must be at the very start; remove the blank lines or spaces before it",
    ],
  ])("%j is refused with its place and cause", (text, message) => {
    expect(faultOf(() => parse(text))).toMatchObject({ name: "XmlError", message });
  });
});
