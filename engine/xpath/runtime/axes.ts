import { quirks } from "../../compatibility.js";
import { meter } from "../../meter.js";
import { LAST_OF_ITS_NAME } from "../../xml/learnt.js";
import { ATTRIBUTE, ELEMENT, NAMESPACE, namespaceName, XML_NAMESPACE } from "../../xml/names.js";
import { bindingsOf } from "../../xml/namespaces.js";
import { TableNode, tableOf } from "../../xml/table/node-table.js";
import { nextOutside, nextWithin, type XmlDocument, XmlNode } from "../../xml/tree.js";
import { lowerBound, NO_NODES, takeArrayMemory } from "../node-sets.js";
import type { NodeSet } from "../values.js";

/** Attributes and namespace nodes have a parent but are not its children. */
function isAttached(node: XmlNode): boolean {
  return node.kind === ATTRIBUTE || node.kind === NAMESPACE;
}

/** A search through this many nodes is not worth counting towards the time limit. */
const FEW_NODES = 32;

/** `instanceof` would take as long as most searches. */
function isInTable(node: XmlNode): node is TableNode {
  return node.constructor === TableNode;
}

export function childNamed(parent: XmlNode | null, key: string): XmlNode | null {
  if (parent !== null && isInTable(parent)) return parent.childNamed(key);
  let child = parent === null ? null : parent.firstChild;
  let passed = 0;
  for (; child !== null && child.key !== key; child = child.next) passed++;
  if (passed > FEW_NODES) meter.fuel -= passed;
  return child;
}

/** The next sibling with the same name. Most fields of a record have none, so a node remembers that. */
export function nextNamesake(node: XmlNode): XmlNode | null {
  if ((node.learnt & LAST_OF_ITS_NAME) !== 0) return null;
  if (isInTable(node)) return node.nextNamesake();
  const { key } = node;
  let sibling = node.next;
  let passed = 0;
  for (; sibling !== null && sibling.key !== key; sibling = sibling.next) passed++;
  if (passed > FEW_NODES) meter.fuel -= passed;
  if (sibling === null) node.learnt |= LAST_OF_ITS_NAME;
  return sibling;
}

/** The children of each node in turn. */
export function childrenNamed(parents: NodeSet, key: string): NodeSet {
  const children: XmlNode[] = [];
  for (let index = 0; index < parents.length; index++) {
    for (let child = childNamed(parents[index], key); child !== null; child = nextNamesake(child)) children.push(child);
  }
  meter.fuel -= parents.length + children.length;
  return children;
}

export function attributeNamed(element: XmlNode | null, key: string): XmlNode | null {
  let attribute = element === null ? null : element.firstAttribute;
  while (attribute !== null && attribute.key !== key) attribute = attribute.next;
  return attribute;
}

export function nextSibling(node: XmlNode): XmlNode | null {
  return isAttached(node) ? null : node.next;
}

export function firstFollowing(node: XmlNode): XmlNode | null {
  if (!isAttached(node)) return nextOutside(node, null);
  // libxml2 starts from the attribute's element, and so leaves out that element's content.
  return (quirks.enabled ? nextOutside : nextWithin)(node.parent as XmlNode, null);
}

/** The node before `node` in document order, attributes aside. */
export function previousInDocument(node: XmlNode): XmlNode | null {
  let before = node.previous;
  if (before === null) return node.parent;
  while (before.firstChild !== null) {
    before = before.firstChild as XmlNode;
    while (before.next !== null) before = before.next as XmlNode;
  }
  return before;
}

/** The node after `node` on the preceding axis of `origin`, which leaves out the origin's ancestors. */
export function nextPreceding(node: XmlNode, origin: XmlNode): XmlNode | null {
  let at = node;
  while (at.previous === null) {
    if (at.parent === null) return null;
    at = at.parent;
    const after = nextOutside(at, null);
    if (after !== null && after.order <= origin.order) return at;
  }
  return previousInDocument(at);
}

/** The bindings in force, in libxml2's order: outer elements first, and each one's declarations from last to first. */
function namespacesOf(element: XmlNode): [prefix: string, uri: string][] {
  const inForce = bindingsOf(element.namespaces);
  // libxml2 has a node for xmlns="" too.
  if (quirks.enabled && !inForce.has("")) inForce.set("", "");
  const prefixes = new Set<string>();
  for (let at = element; at.parent !== null; at = at.parent) {
    const declared: string[] = [];
    for (let own = at.namespaces; own !== null && own !== at.parent.namespaces; own = own.outer)
      declared.push(own.prefix);
    for (const prefix of declared.reverse()) if (inForce.has(prefix)) prefixes.add(prefix);
  }
  return [...prefixes].reverse().map((prefix) => [prefix, inForce.get(prefix) as string]);
}

/** Namespace nodes are made on first use. That of `xml` comes first. */
export function firstNamespace(element: XmlNode): XmlNode | null {
  if (element.kind !== ELEMENT) return null;
  const { document, order } = element;
  document.namespaceNodes ??= new Map();
  let first = document.namespaceNodes.get(element);
  if (first === undefined) {
    first = new XmlNode(namespaceName("xml"), document, element, order, XML_NAMESPACE, 0);
    let last = first;
    for (const [prefix, uri] of namespacesOf(element)) {
      last.next = new XmlNode(namespaceName(prefix), document, element, order, uri, last.offset + 1);
      last = last.next;
    }
    document.namespaceNodes.set(element, first);
  }
  return first;
}

function findNamed(top: XmlNode, key: string): XmlNode[] {
  const found: XmlNode[] = [];
  for (let node = top.firstChild; node !== null; node = nextWithin(node, top)) if (node.key === key) found.push(node);
  return found;
}

function indexElements(document: XmlDocument): Map<string, XmlNode[]> {
  const index = new Map<string, XmlNode[]>();
  for (let node = document.root.firstChild; node !== null; node = nextWithin(node, null)) {
    if (node.kind !== ELEMENT) continue;
    const named = index.get(node.key);
    if (named === undefined) index.set(node.key, [node]);
    else named.push(node);
  }
  return index;
}

function elementsNamed(document: XmlDocument, key: string): XmlNode[] | undefined {
  const table = tableOf(document);
  if (table !== undefined) return table.elementsNamed(key);
  const { elementIndex, firstSought } = document;
  if (elementIndex !== null) return elementIndex.get(key);
  if (firstSought?.key === key) return firstSought.elements;
  takeArrayMemory(document.nodeCount);
  if (firstSought !== null) document.elementIndex = indexElements(document);
  // Many pages look for one name only, and a walk for that is quicker than indexing them all.
  else document.firstSought = { key, elements: findNamed(document.root, key) };
  return elementsNamed(document, key);
}

/** Below this many nodes, a walk is quicker than a search of the index. */
const SMALL_SUBTREE = 48;

export function descendantsNamed(top: XmlNode, key: string): NodeSet {
  if (top.firstChild === null) return NO_NODES;
  const { document } = top;
  const end = nextOutside(top, null)?.order ?? document.nodeCount;
  if (end - top.order < SMALL_SUBTREE) return findNamed(top, key);
  const named = elementsNamed(document, key);
  if (named === undefined) return NO_NODES;
  const from = lowerBound(named, top.order + 1);
  const to = lowerBound(named, end);
  if (to - from === named.length) return named;
  meter.fuel -= (to - from) >> 3;
  takeArrayMemory(to - from);
  return named.slice(from, to);
}
