import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { PixslError } from "../../engine/errors.js";
import { parseDocument } from "../../engine/input/parse.js";
import { withMemoryGuard } from "../../engine/memory.js";
import { Resolver } from "../../engine/resources/resolver.js";
import { markupOf, parse } from "../support/xml.js";
import { fuzz, mutated } from "./support.js";

const DTD = `<?xml encoding="UTF-8"?><!ENTITY % on "INCLUDE"><!ENTITY % inline "b|c"><!-- c --><?p d?>
<![%on;[<!ELEMENT a (#PCDATA|%inline;)*>]]><![IGNORE[<![x[]]>]]><!ELEMENT b ((c,c?)|b+)*><!ELEMENT c EMPTY>
<!NOTATION n PUBLIC "n"><!ENTITY u SYSTEM "u" NDATA n><!ENTITY t "&#38;#60;%on;">
<!ATTLIST c id ID #IMPLIED to IDREFS #IMPLIED k (x|y) "x" e ENTITY #FIXED "u">`;
const XML = `<?xml version="1.0" encoding="UTF-8" standalone="no"?><!DOCTYPE a SYSTEM "a.dtd" [<!ENTITY m "<c id='i'/>&t;">]>
<a>é&m;<![CDATA[<]]>&#x41;&amp;<!--c--><?p d?><b><c to="i" k='y'/></b></a>`;
const INCLUDING = `<a xmlns:xi="http://www.w3.org/2001/XInclude" xmlns="u"><b xml:id="b" xml:base="x/"/><xi:include xpointer="b"/>
<xi:include xpointer="xmlns(n=u) xpointer(//n:b[1]) element(/1/1)"/><xi:include href="a.dtd" parse="text"/>
<xi:include href="no"><xi:fallback><xi:include xpointer="element(/1/1)"/></xi:fallback></xi:include></a>`;
const SGML = `<!doctype book public "p" [<!entity % d "IGNORE" -- c --><!entity e CDATA "%d;&#65"><![%d;[x]]><!element x - o (y)>]>
<Book id=b><title>&e &eacute;<chapter><para role='&e;'><b/x/<xref linkend=B><![ RCDATA [&e;]]></><?p d><!-- c --></book>`;
const HTML = `<!DOCTYPE html><meta charset=utf-8><title>é</title><table><b x:y=1>a<tr><td><svg xlink:href=x><p></b><!--c--><template>&amp`;
const JSON_TEXT = '{"a": [1.5e3, true, null, "é\\n\\u00e9"], "b": {}}';

const TOKENS = [..."<>&%;\"'[]()|,*?#/=:-\\ \r\xff", "<!", "]]>", "&m;", "%on;", "<a>", "</a>", "--", "&#0;", "&nbsp;"];
/** The samples expand little, so a parse that needs more than this is out of proportion to its input. */
const MAX_MEMORY_PER_BYTE = 2000;
const BYTES_PER_WATCHDOG_CALL = 100;

/** U+00FF stands for a byte that is not UTF-8. */
const bytesOf = (text) => Buffer.from(Buffer.from(text).toString("latin1").replaceAll("\xc3\xbf", "\xff"), "latin1");

/** Parses with `dtd` as the only file there is, and fails if that takes too much memory or work. */
function parseBeside(dtd, bytes, options) {
  const resolver = new Resolver({ roots: [] });
  const refuse = resolver.read.bind(resolver);
  resolver.read = (uri, purpose) => (uri.endsWith("/a.dtd") ? { uri, bytes: dtd } : refuse(uri, purpose));
  const size = dtd.length + bytes.length;
  let [taken, calls] = [0, 0];
  const guard = (wanted) => {
    taken += wanted;
    if (taken > size * MAX_MEMORY_PER_BYTE) throw new Error(`${size} bytes took ${taken} of memory`);
    return wanted;
  };
  const watchdog = () => {
    if (++calls > size / BYTES_PER_WATCHDOG_CALL) throw new Error(`${size} bytes took too much work`);
  };
  const environment = { resolver, watchdog, onMessage() {} };
  return withMemoryGuard(guard, () => parseDocument({ uri: "file:///site/a", bytes }, options, environment));
}

describe("mutated text", () => {
  it.each([
    ["XML", XML, {}],
    ["XML under validation", XML, { validate: true }],
    ["XML under recover", XML, { recover: true }],
    ["a DTD", DTD, { validate: true }],
    ["XInclude", INCLUDING, { xinclude: true }],
    ["DocBook SGML", SGML, { format: "docbook" }],
    ["HTML", HTML, { format: "html" }],
    ["JSON", JSON_TEXT, { format: "json" }],
  ])("%s gives a well-formed tree or a located error", async (_, original, options) => {
    const read = (text) =>
      original === DTD
        ? parseBeside(bytesOf(text), bytesOf(XML), options)
        : parseBeside(bytesOf(DTD), bytesOf(text), options);
    expect(read(original).nodeCount).toBeGreaterThan(5);
    const property = fc.property(mutated([original], TOKENS), (text) => {
      let document: ReturnType<typeof read>;
      try {
        document = read(text);
      } catch (error) {
        if (!(error instanceof PixslError)) throw error;
        expect(error.file, error.message).toBeDefined();
        expect(error.line, error.message).toBeGreaterThan(0);
        return;
      }
      expect(() => parse(markupOf(document))).not.toThrow();
    });
    await fuzz(property, 400);
  });
});
