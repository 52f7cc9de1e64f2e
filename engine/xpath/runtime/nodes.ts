import { meter } from "../../meter.js";
import { XML_NAMESPACE } from "../../xml/names.js";
import { attributeValue, stringValue, type XmlNode } from "../../xml/tree.js";
import { isNodeSet, toBoolean, toText, typeName } from "../convert.js";
import { Fragment } from "../fragment.js";
import { inDocumentOrder, NO_NODES } from "../node-sets.js";
import type { SourcePosition } from "../source-position.js";
import type { NodeSet, Value } from "../values.js";

export function textOf(node: XmlNode | null): string {
  return node === null ? "" : stringValue(node);
}

export function firstOf(nodes: NodeSet): XmlNode | null {
  return nodes.length === 0 ? null : nodes[0];
}

export function lastOf(nodes: NodeSet): XmlNode | null {
  return nodes.length === 0 ? null : nodes[nodes.length - 1];
}

export function nodeAt(nodes: NodeSet, position: number): XmlNode | null {
  return Number.isInteger(position) && position >= 1 && position <= nodes.length ? nodes[position - 1] : null;
}

export function setOf(node: XmlNode | null): NodeSet {
  return node === null ? NO_NODES : [node];
}

export function requireNodes(value: Value, where: SourcePosition): NodeSet {
  if (isNodeSet(value)) return value;
  const advice = value instanceof Fragment ? " (exsl:node-set() converts it)" : "";
  throw where.error(`expected a node-set but found a ${typeName(value)}${advice}`);
}

/** Some functions take a result tree fragment for its root node, as they do in libxslt. */
export function requireNodesOrRoot(value: Value, where: SourcePosition): NodeSet {
  return value instanceof Fragment ? [value.root] : requireNodes(value, where);
}

/** Whether a predicate with this value keeps the node at `position`. */
export function keeps(value: Value, position: number): boolean {
  return typeof value === "number" ? value === position : toBoolean(value);
}

/** The result of a predicate whose value is the same for every node. */
export function filterBy(nodes: NodeSet, value: Value): NodeSet {
  if (typeof value === "number") return setOf(nodeAt(nodes, value));
  return toBoolean(value) ? nodes : NO_NODES;
}

const WORD = /[^ \t\r\n]+/g;

export function elementsById(context: XmlNode, value: Value): NodeSet {
  const { ids } = context.document;
  if (ids === null) return NO_NODES;
  const isOne = !isNodeSet(value) || value.length === 1;
  // Most often it is one ID, and then there is nothing to split or sort.
  const only = isOne ? ids.get(toText(value)) : undefined;
  if (only !== undefined) return [only];
  const found = new Set<XmlNode>();
  for (const list of isNodeSet(value) ? value.map(stringValue) : [toText(value)]) {
    for (const [id] of list.matchAll(WORD)) {
      meter.fuel--;
      const element = ids.get(id);
      if (element !== undefined) found.add(element);
    }
  }
  return inDocumentOrder([...found]);
}

const XML_LANG = `@{${XML_NAMESPACE}}lang`;

export function isInLanguage(context: XmlNode, language: string): boolean {
  for (let node: XmlNode | null = context; node !== null; node = node.parent) {
    const declared = attributeValue(node, XML_LANG);
    if (declared !== undefined) return `${declared.toLowerCase()}-`.startsWith(`${language.toLowerCase()}-`);
  }
  return false;
}
