import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { serializeTree } from "../../../engine/output/serialize.js";
import { ELEMENT } from "../../../engine/xml/names.js";
import { attributesOf, childrenOf } from "../../../engine/xml/tree.js";
import { fuzz } from "../../fuzz/support.js";
import { parse } from "../../support/xml.js";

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
  it("parses a tree as it was written, and again after serializing it in any encoding", async () => {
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
    await fuzz(property);
  });

  it("reads any JSON value as JSON.parse does", async () => {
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
    await fuzz(property);
  });
});
