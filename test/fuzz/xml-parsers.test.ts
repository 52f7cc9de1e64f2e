// The general parser, the fast one in both its layouts, and saxes must all read a text in the same way.
import fc from "fast-check";
import { SaxesParser } from "saxes";
import { describe, expect, it } from "vitest";
import { XmlError } from "../../engine/errors.js";
import { Resolver } from "../../engine/resources/resolver.js";
import { checkedSource } from "../../engine/xml/characters.js";
import { COMMENT, ELEMENT, INSTRUCTION, TEXT } from "../../engine/xml/names.js";
import { bindingsOf } from "../../engine/xml/namespaces.js";
import { ParseContext } from "../../engine/xml/parse-context.js";
import { parseXmlSource } from "../../engine/xml/syntax/document-parser.js";
import { attributesOf, childrenOf, locationOf } from "../../engine/xml/tree.js";
import { parseUtf8Source } from "../../engine/xml/utf8/utf8-parser.js";
import { Utf8Source } from "../../engine/xml/utf8-source.js";
import { toText } from "../../engine/xpath/convert.js";
import { evaluateXPath } from "../../engine/xpath/standalone.js";
import { SpaceStripper } from "../../engine/xslt/runtime/strip-space.js";
import { fuzz, mutated } from "./support.js";

const WITHOUT_DTD = [
  `<?xml version="1.0"?>\r\n<!-- é --><?p d?>\n<a x='1 "é"' y = "&lt;\t\r\n&#233;">\r\n  <b/>t]é&amp;&#x41;\r<![CDATA[<&]]]>u<b>日</b >\n</a>\n<!--z-->`,
  `<p:a xmlns:p="urn:p" xmlns="urn:d" p:x="1"><é xml:id="i" xmlns=""><![CDATA[]]><c>\uFFFD</c><?q?></é><b><c/><b/></b></p:a>`,
];
const WITH_DTD = `<!DOCTYPE a [<!-- ]'> --><!ENTITY t "é>]"><!ENTITY m "x<b id='i'>&t;</b>y">\r\n<!ATTLIST b id ID #IMPLIED k NMTOKEN " d ">]>
<a v="&t;">s&t;&amp;<![CDATA[c]]>&m;t<b k=" e " id="j"/>&t;</a>`;
const SPACED = `<!DOCTYPE a [<!ENTITY s " ">]><a> <b xml:id="i">&#32;</b>&s;<b xml:space="preserve"> <c> </c></b><![CDATA[ ]]>\r\n<b/> </a>`;
/** It makes an external entity long enough for the fast parser. */
const LONG = `<!--${"é".repeat(1024)}-->`;
const WITH_ENTITIES = `<!DOCTYPE a [<!ENTITY e SYSTEM "file:///entity"><!ENTITY inner SYSTEM "file:///inner">
<!ENTITY t "x<c/>"><!ATTLIST b id ID #IMPLIED k NMTOKEN #IMPLIED>]><a xmlns:p="urn:p">s&e;t<b>&e;</b></a>`;
const ENTITIES = [
  `u&t;<b x="1" k=" e ">é<p:c/><b id="i">&t;</b>&inner;</b>\r\n<![CDATA[<]]><?q?>&inner;&#233;v`,
  `<b xmlns="urn:d"><c>1</c><c>2</c></b><b/>`,
];
const TOKENS = [
  ..."<>&;\"'[]?!#/=:- \r\té\uFFFF\x01",
  "]]>",
  "<b>",
  "</b>",
  "<b/>",
  " z='1'",
  "&#0;",
  "&#13;",
  "&t;",
  "--",
];
const PATHS = "concat(count(//b), count(//b[2]/preceding::node()), a/b[last()], a/b/@k, count(id('i j')), /)";

/** Edits may split a surrogate pair, which no file can hold. */
const texts = (samples) => mutated(samples, TOKENS).map((text) => Buffer.from(text).toString());

/** Null if the text is refused. */
function read(text, layout, entity = "") {
  const warnings = [];
  const resolver = new Resolver({ roots: [] });
  resolver.read = (uri) => ({ uri, bytes: Buffer.from(uri.endsWith("inner") ? `${LONG}<c/>` : entity) });
  const environment = { resolver, onMessage: (warning) => warnings.push(warning) };
  try {
    const source = layout === undefined ? checkedSource("", text) : new Utf8Source("", Buffer.from(text));
    const context = new ParseContext(source, {}, environment);
    const { root } = layout === undefined ? parseXmlSource(context) : parseUtf8Source(source, context, layout);
    return { root, warnings };
  } catch (error) {
    if (error instanceof XmlError) return null;
    throw error;
  }
}

function everythingAbout(node, locate = locationOf) {
  const { key, name, value, order, parent, previous, namespaces } = node;
  return {
    fields: [key, name.qualified, value, order, parent?.order, previous?.order, locate(node)],
    namespaces: [...bindingsOf(namespaces)],
    nodes: [...attributesOf(node), ...childrenOf(node)].map((inner) => everythingAbout(inner, locate)),
  };
}

function eventsOf(node) {
  if (node.kind === TEXT) return [["text", node.value]];
  if (node.kind === COMMENT) return [["comment", node.value]];
  if (node.kind === INSTRUCTION) return [["instruction", node.name.local, node.value]];
  const inside = childrenOf(node).flatMap(eventsOf);
  if (node.kind !== ELEMENT) return inside;
  const attributes = attributesOf(node).map(({ name, value }) => [name.qualified, value]);
  return [["start", node.name.qualified, attributes], ...inside, ["end"]];
}

function saxesEventsOf(text) {
  const events = [];
  let depth = 0;
  const addText = (value) => {
    if (depth === 0 || value === "") return;
    if (events.at(-1)[0] === "text") events.at(-1)[1] += value;
    else events.push(["text", value]);
  };
  const parser = new SaxesParser({ defaultXMLVersion: "1.0", forceXMLVersion: true });
  parser.on("text", addText);
  parser.on("cdata", addText);
  parser.on("comment", (value) => events.push(["comment", value]));
  parser.on("processinginstruction", ({ target, body }) => events.push(["instruction", target, body]));
  parser.on("opentag", ({ name, attributes }) => {
    depth++;
    events.push(["start", name, Object.entries(attributes).filter(([key]) => !/^xmlns($|:[^:]+$)/.test(key))]);
  });
  parser.on("closetag", () => {
    depth--;
    events.push(["end"]);
  });
  try {
    parser.write(text).close();
    return events;
  } catch {
    return null;
  }
}

describe("the XML parsers", () => {
  it.each(["tree", "table"])("the fast parser's %s has what the general parser reads", async (layout) => {
    const summary = (result) =>
      result && [everythingAbout(result.root), result.warnings, toText(evaluateXPath(PATHS, result.root))];
    for (const sample of [...WITHOUT_DTD, WITH_DTD]) expect(read(sample, layout)).not.toBeNull();
    const property = fc.property(texts([...WITHOUT_DTD, WITH_DTD]), (text) => {
      expect(summary(read(text, layout))).toEqual(summary(read(text)));
    });
    await fuzz(property, 500);
  });

  it("the fast parser reads an external entity as the general parser does", async () => {
    // Text can run across an entity's edge, so it is not told which file it came from.
    const locate = (node) => node.kind !== TEXT && locationOf(node);
    const summary = (entity, layout) => {
      const result = read(WITH_ENTITIES, layout, `<?xml encoding="UTF-8"?>${LONG}${entity}`);
      return (
        result && [everythingAbout(result.root, locate), result.warnings, toText(evaluateXPath(PATHS, result.root))]
      );
    };
    for (const sample of ENTITIES) expect(summary(sample, "tree")).not.toBeNull();
    const property = fc.property(texts(ENTITIES), (entity) => {
      expect(summary(entity, "tree")).toEqual(summary(entity));
    });
    await fuzz(property, 500);
  });

  it("strips the same space from a table as from a tree", async () => {
    const stripper = new SpaceStripper([{ test: { kind: "any" }, strips: true, precedence: 0 }]);
    const stripped = (text, layout) => {
      const root = stripper.strip(read(text, layout).root.document).root;
      return [everythingAbout(root), toText(evaluateXPath(PATHS, root))];
    };
    const property = fc.property(texts([...WITHOUT_DTD, WITH_DTD, SPACED]), (text) => {
      if (read(text, "tree") !== null) expect(stripped(text, "table")).toEqual(stripped(text, "tree"));
    });
    await fuzz(property);
  });

  it("accepts what saxes accepts, and reads the same nodes", async () => {
    const property = fc.property(texts(WITHOUT_DTD), (text) => {
      // saxes needs no space after an instruction's name. Like libxml2, the engine accepts version="1.".
      fc.pre(!/<\?[^\s?]+\?(?!>)|"1\."/.test(text));
      const result = read(text, "tree");
      expect(result && eventsOf(result.root)).toEqual(saxesEventsOf(text));
    });
    await fuzz(property, 500);
  });
});
