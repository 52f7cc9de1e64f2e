import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { PixslError } from "../../../engine/errors.js";
import { parseDocument } from "../../../engine/input/parse.js";
import { serializeTree } from "../../../engine/output/serialize.js";
import { Resolver } from "../../../engine/resources/resolver.js";
import { ELEMENT } from "../../../engine/xml/names.js";
import { attributesOf, childrenOf } from "../../../engine/xml/tree.js";
import { markupOf, parse } from "../../support/xml.js";

const SETTINGS = { seed: Number(process.env.SEED ?? 1), numRuns: Number(process.env.RUNS ?? 500) };

const text = fc.string({ unit: fc.constantFrom(..."<>&\"']-? \t\n\raé\u00a0\u0085\u2028日😀"), maxLength: 8 });
const { element } = fc.letrec((tie) => ({
  element: fc.record({
    name: fc.constantFrom("a", "b.c", "p:a", "q:d"),
    declarations: fc.dictionary(fc.constantFrom("xmlns", "xmlns:p", "xmlns:q"), fc.constantFrom("urn:1", "urn:2")),
    attributes: fc.dictionary(fc.constantFrom("a", "id", "p:b", "q:c", "xml:lang"), text),
    lead: text,
    children: fc.oneof({ maxDepth: 3 }, fc.constant([]), fc.array(fc.tuple(tie("element"), text), { maxLength: 3 })),
  }),
}));

const escaped = (value) => value.replace(/[<>&"\t\n\r]/g, (character) => `&#${character.charCodeAt(0)};`);

function written({ name, declarations, attributes, lead, children }) {
  const pairs = Object.entries({ ...declarations, ...attributes }).map(([key, value]) => ` ${key}="${escaped(value)}"`);
  const content = children.map(([child, tail]) => written(child) + escaped(tail));
  return `<${name}${pairs.join("")}>${escaped(lead)}${content.join("")}</${name}>`;
}

/** The tree that an element should parse to, worked out without the parser. */
function expected({ name, declarations, attributes, lead, children }, outer) {
  const scope = { ...outer, ...declarations };
  const uriOf = (qualified, plain) => (qualified.includes(":") ? scope[`xmlns:${qualified.split(":")[0]}`] : plain);
  return {
    name: `${uriOf(name, scope.xmlns)} ${name}`,
    attributes: Object.entries(attributes).map(([key, value]) => `${uriOf(key, "")} ${key}=${value}`),
    children: [lead, ...children.flatMap(([child, tail]) => [expected(child, scope), tail])].filter(Boolean),
  };
}

function actual(node) {
  if (node.kind !== ELEMENT) return node.value;
  return {
    name: `${node.name.uri} ${node.name.qualified}`,
    attributes: attributesOf(node).map(({ name, value }) => `${name.uri} ${name.qualified}=${value}`),
    children: childrenOf(node).map(actual),
  };
}

describe("round trips", () => {
  it("parses a tree as it was written, and again after serializing it in any encoding", () => {
    const encodings = fc.constantFrom("UTF-8", "UTF-16", "US-ASCII", "ISO-8859-2", "Shift_JIS");
    const scope = {
      xmlns: "",
      "xmlns:p": "urn:p",
      "xmlns:q": "urn:q",
      "xmlns:xml": "http://www.w3.org/XML/1998/namespace",
    };
    const property = fc.property(element, encodings, (tree, encoding) => {
      const { document } = parse(`<r xmlns:p="urn:p" xmlns:q="urn:q">${written(tree)}</r>`);
      const again = parse(serializeTree(document, { method: "xml", encoding }).bytes).document;
      for (const { root } of [document, again])
        expect(actual(root.firstChild.firstChild)).toEqual(expected(tree, scope));
    });
    fc.assert(property, { ...SETTINGS, numRuns: SETTINGS.numRuns / 2 });
  });

  it("reads any JSON value as JSON.parse does", () => {
    const valueIn = (node) => {
      const members = childrenOf(node);
      if (node.name.local === "map")
        return Object.fromEntries(members.map((m) => [m.firstAttribute.value, valueIn(m)]));
      if (node.name.local === "array") return members.map(valueIn);
      return node.name.local === "string" ? node.value : JSON.parse(node.value || "null");
    };
    const property = fc.property(fc.json({ stringUnit: "grapheme" }), (json) => {
      fc.pre(!/\\u|\\[bf]|[\uFFFE\uFFFF]/.test(json));
      expect(valueIn(parse(json, { format: "json" }).document.root.firstChild)).toEqual(JSON.parse(json));
    });
    fc.assert(property, SETTINGS);
  });
});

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

const TOKENS = [..."<>&%;\"'[]()|,*?#/=:-\\ \n\0é", "<!", "]]>", "&m;", "%on;", "<a>", "</a>", "--"];
const edit = fc.record({ at: fc.nat(999), cut: fc.nat(6), put: fc.oneof(fc.constantFrom("", ...TOKENS), fc.nat(999)) });
const edits = fc.array(edit, { minLength: 1, maxLength: 3 });

/** Each edit cuts a few bytes, and puts a token or another stretch of the text in their place. */
function mutated(original, changes) {
  return changes.reduce((bytes, { at, cut, put }) => {
    const start = at % (bytes.length + 1);
    const piece = typeof put === "string" ? Buffer.from(put) : bytes.subarray(put % bytes.length).subarray(0, 12);
    return Buffer.concat([bytes.subarray(0, start), piece, bytes.subarray(start + cut)]);
  }, Buffer.from(original));
}

/** Parses with `dtd` as the only file there is. */
function parseBeside(dtd, bytes, options) {
  const resolver = new Resolver({ roots: [] });
  const refuse = resolver.read.bind(resolver);
  resolver.read = (uri, purpose) => (uri.endsWith("/a.dtd") ? { uri, bytes: dtd } : refuse(uri, purpose));
  return parseDocument({ uri: "file:///site/a", bytes }, options, { resolver, onMessage() {} });
}

describe("mutated text", () => {
  it.each([
    ["XML", XML, {}],
    ["XML under validation", XML, { validate: true }],
    ["a DTD", DTD, { validate: true }],
    ["XInclude", INCLUDING, { xinclude: true }],
    ["DocBook SGML", SGML, { format: "docbook" }],
    ["HTML", HTML, { format: "html" }],
    ["JSON", JSON_TEXT, { format: "json" }],
  ])("%s gives a well-formed tree or a located error", (_, original, options) => {
    const read = (bytes) =>
      original === DTD ? parseBeside(bytes, Buffer.from(XML), options) : parseBeside(Buffer.from(DTD), bytes, options);
    expect(read(Buffer.from(original)).nodeCount).toBeGreaterThan(5);
    const property = fc.property(edits, (changes) => {
      let document: ReturnType<typeof read>;
      try {
        document = read(mutated(original, changes));
      } catch (error) {
        if (!(error instanceof PixslError)) throw error;
        expect(error.file, error.message).toBeDefined();
        expect(error.line, error.message).toBeGreaterThan(0);
        return;
      }
      expect(() => parse(markupOf(document))).not.toThrow();
    });
    fc.assert(property, SETTINGS);
  });
});
