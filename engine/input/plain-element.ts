import { replaceEach } from "../encoding/slices.js";
import { isName } from "../xml/characters.js";
import { attributeName, elementName, isNcName, XML_NAMESPACE } from "../xml/names.js";
import { declareNamespace } from "../xml/namespaces.js";
import type { XmlNode } from "../xml/tree.js";
import type { TreeBuilder } from "../xml/tree-builder.js";

export interface PlainAttribute {
  readonly name: string;
  readonly value: string;
}

/**
 * Starts an element of a syntax that has no namespaces. Its names stay in none, colons and all. Yet a copy must be
 * XML, so prefixes stay declared, and attributes whose names XML cannot write are left out.
 */
export function startPlainElement(
  builder: TreeBuilder,
  tagName: string,
  attributes: readonly PlainAttribute[],
  offset: number,
): XmlNode {
  let scope = builder.parent.namespaces;
  for (const { name, value } of attributes) {
    const prefix = name.startsWith("xmlns:") ? name.slice("xmlns:".length) : "xml";
    if (!prefix.startsWith("xml") && isNcName(prefix) && value !== "") scope = declareNamespace(scope, prefix, value);
  }
  const writable = isName(tagName) ? tagName : replaceEach(tagName, /[^-.\w]/g, "_");
  const element = builder.startElement(elementName(writable), scope, offset);
  for (const { name, value } of attributes) {
    if (name === "xmlns" || name.startsWith("xmlns:") || !isName(name)) continue;
    builder.attribute(attributeName(name, /^xml:[a-z]+$/.test(name) ? XML_NAMESPACE : ""), value);
  }
  return element;
}
