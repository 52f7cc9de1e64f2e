import { PixslError } from "../../errors.js";
import { ELEMENT, isNcName } from "../../xml/names.js";
import { declareNamespace, type NamespaceScope } from "../../xml/namespaces.js";
import type { XmlDocument, XmlNode } from "../../xml/tree.js";
import { evaluateXPath } from "../../xpath/standalone.js";
import type { NodeSet } from "../../xpath/values.js";

const SCHEME = /\s*([^\s()]+)\(/y;

function malformed(reason: string): never {
  throw new PixslError(reason);
}

/** The parts of `scheme(data) scheme(data)`. In the data, parentheses balance unless `^` escapes them. */
function* partsOf(pointer: string): Generator<[scheme: string, data: string]> {
  for (let at = 0; at < pointer.length; ) {
    SCHEME.lastIndex = at;
    const [, scheme] = SCHEME.exec(pointer) ?? malformed("expected an ID, element(...) or xpointer(...)");
    const start = SCHEME.lastIndex;
    at = start;
    for (let depth = 1; depth > 0; at++) {
      if (at >= pointer.length) malformed(`"${scheme}(" is never closed`);
      if (pointer[at] === "^") at++;
      else if (pointer[at] === "(") depth++;
      else if (pointer[at] === ")") depth--;
    }
    yield [scheme, pointer.slice(start, at - 1).replace(/\^([()^])/g, "$1")];
  }
}

function childElement(parent: XmlNode, position: number): XmlNode | undefined {
  let seen = 0;
  for (let child = parent.firstChild; child !== null; child = child.next) {
    if (child.kind === ELEMENT && ++seen === position) return child;
  }
  return undefined;
}

/** Follows a child sequence such as `intro/2/1` or `/1/3`. */
function elementAt(sequence: string, document: XmlDocument): NodeSet {
  const [id, ...steps] = sequence.trim().split("/");
  let node: XmlNode | undefined = id === "" ? document.root : document.ids?.get(id);
  for (const step of steps) {
    if (!/^[1-9]\d*$/.test(step)) malformed(`"${step}" is not the number of a child`);
    node = node && childElement(node, Number(step));
  }
  return node === undefined ? [] : [node];
}

/** What the first part of an XPointer that selects anything selects. Throws a `PixslError` if it is malformed. */
export function resolvePointer(pointer: string, document: XmlDocument, watchdog?: () => void): NodeSet {
  // libxml2 takes a child sequence with no scheme around it, too.
  if (isNcName(pointer.split("/")[0] || "root") && !pointer.includes("(")) return elementAt(pointer, document);
  let namespaces: NamespaceScope | null = null;
  for (const [scheme, data] of partsOf(pointer)) {
    let nodes: NodeSet = [];
    if (scheme === "element") nodes = elementAt(data, document);
    else if (scheme === "xmlns") {
      const [prefix, ...uri] = data.split("=");
      namespaces = declareNamespace(namespaces, prefix.trim(), uri.join("=").trim());
    } else if (scheme === "xpointer" || scheme === "xpath1") {
      const value = evaluateXPath(data, document.root, { namespaces, watchdog });
      nodes = Array.isArray(value) ? value : malformed(`${data} does not select nodes`);
    }
    if (nodes.length > 0) return nodes;
  }
  return [];
}
