import type { Location } from "../errors.js";
import { meter } from "../meter.js";
import { resolveUri } from "../resources/uri.js";
import { IN_ENTITY, IN_SECTION, IS_UNREAD, LENGTH_SHIFT } from "./learnt.js";
import { ATTRIBUTE, ELEMENT, type Name, type NodeKind, ROOT_NAME, TEXT, XML_NAMESPACE } from "./names.js";
import type { NamespaceScope } from "./namespaces.js";
import type { SourceText } from "./source-text.js";
import type { Utf8Source } from "./utf8-source.js";

// V8 loads an imported name each time that it is used.
const UNREAD = IS_UNREAD;

/** The memory of a node, with its share of strings and indexes. */
export const BYTES_PER_NODE = 160;

/**
 * A node of any kind. All have one layout, which keeps compiled code fast. Test for one with `isNode`.
 * A finished tree never changes, and requests share it. In a very large document the nodes are `TableNode`s instead.
 */
export class XmlNode {
  readonly kind: NodeKind;
  /** `name.key`, kept here because every node test reads it. */
  readonly key: string;
  readonly name: Name;
  readonly document: XmlDocument;
  /** The place in document order. Namespace nodes share their element's. */
  readonly order: number;
  readonly parent: XmlNode | null;
  /** The siblings. Attributes are linked to each other by `next` alone. */
  next: XmlNode | null;
  previous: XmlNode | null;
  firstChild: XmlNode | null;
  firstAttribute: XmlNode | null;
  namespaces: NamespaceScope | null;
  /** @internal Holds `value` once it has been decoded. */
  decoded?: string | null;
  /** Where the node starts in its source text; for a namespace node, its place among its element's. */
  readonly offset: number;
  /** What has been found out about the node, as the bits of learnt.ts. */
  learnt: number;

  constructor(name: Name, document: XmlDocument, parent: XmlNode | null, order: number, value: string, offset: number) {
    // V8 lays fields out in this order. A walk reads the first few, which then share a cache line.
    this.key = name.key;
    this.next = null;
    this.firstChild = null;
    this.kind = name.kind;
    this.decoded = value;
    this.learnt = 0;
    this.firstAttribute = null;
    this.name = name;
    this.namespaces = null;
    this.parent = parent;
    this.document = document;
    this.order = order;
    this.previous = null;
    this.offset = offset;
  }

  /** The string-value, or null for a node with children other than one text node. See `stringValue`. */
  get value(): string | null {
    return (this.learnt & UNREAD) === 0 ? (this.decoded as string | null) : readValue(this);
  }

  set value(value: string | null) {
    this.decoded = value;
    this.learnt = 0;
  }
}

/** Where the bytes of a value start in its source, if the node has a spelling. An element has that of its only child. */
export function valueStart(node: XmlNode): number {
  if (node.kind === ATTRIBUTE) return node.offset + node.name.qualified.length + '="'.length;
  const { offset } = node.firstChild ?? node;
  return (node.learnt & IN_SECTION) === 0 ? offset : offset + "<![CDATA[".length;
}

function readValue(node: XmlNode): string {
  const { learnt, kind, firstChild } = node;
  const source = ((learnt & IN_ENTITY) === 0 ? node.document.source : sourceOf(node)) as Utf8Source;
  const start = valueStart(node);
  const value =
    firstChild?.value ?? source.valueAt(start, start + (learnt >> LENGTH_SHIFT), learnt, kind === ATTRIBUTE);
  node.decoded = value;
  node.learnt = learnt & ~UNREAD;
  return value;
}

/**
 * A node of a tree of some megabytes, with the same fields and its value at hand. Once V8 sees that the objects of a literal last, it
 * allocates them in old memory and stops copying them. That halves the parse of a 2 MB document. `pixsl serve` has
 * to do without it, because it turns that decision off.
 */
export function newLastingNode(
  name: Name,
  document: XmlDocument,
  parent: XmlNode | null,
  order: number,
  value: string,
  offset: number,
): XmlNode {
  return {
    key: name.key,
    next: null,
    firstChild: null,
    kind: name.kind,
    value,
    learnt: 0,
    firstAttribute: null,
    name,
    namespaces: null,
    parent,
    document,
    order,
    previous: null,
    offset,
  };
}

export function isNode(value: unknown): value is XmlNode {
  return (
    typeof value === "object" &&
    value !== null &&
    "document" in value &&
    value.document instanceof XmlDocument &&
    "order" in value
  );
}

let lastRank = 0;

/** A parsed document, or a tree that a transform built. */
export class XmlDocument {
  readonly root: XmlNode;
  readonly source: SourceText;
  nodeCount = 1;
  /** The place among documents, which orders nodes from different ones. See `rankLast`. */
  rank = ++lastRank;
  /** @internal The elements of the first name that a path has looked for among descendants. */
  firstSought: { readonly key: string; readonly elements: XmlNode[] } | null = null;
  /** Elements by `Name.key`, made when a path looks for a second name. */
  elementIndex: Map<string, XmlNode[]> | null = null;
  /** The first namespace node of each element whose namespace axis was used. */
  namespaceNodes: Map<XmlNode, XmlNode> | null = null;
  /** Elements by the value of their ID attribute. */
  ids: Map<string, XmlNode> | null = null;
  /** The absolute URIs of unparsed entities, by name. */
  unparsedEntities: Map<string, string> | null = null;
  /** Elements and instructions that came from another text than their parent: an entity, or an included file. */
  origins: Map<XmlNode, SourceText> | null = null;
  /** Text nodes that a transform wrote with disable-output-escaping. */
  unescaped: Set<XmlNode> | null = null;
  /** The values of each `PerDocument`. */
  derived: WeakMap<object, unknown> | null = null;

  constructor(source: SourceText) {
    this.source = source;
    this.root = new XmlNode(ROOT_NAME, this, null, 0, "", 0);
  }

  /** A transform ranks documents as it meets them, so that its result does not depend on what was cached. */
  rankLast(): void {
    this.rank = ++lastRank;
  }
}

/** The memory of a document, in bytes: its nodes, its source, a decoded copy of that, and the values that results keep. */
export function weighDocument(document: XmlDocument): number {
  return document.nodeCount * BYTES_PER_NODE + document.source.size * 3;
}

/** The node after `node` in document order, attributes aside, that is still inside `top`. */
export function nextWithin(node: XmlNode, top: XmlNode | null): XmlNode | null {
  return node.firstChild ?? nextOutside(node, top);
}

/** As `nextWithin`, but past the descendants of `node`. */
export function nextOutside(node: XmlNode, top: XmlNode | null): XmlNode | null {
  for (let at: XmlNode | null = node; at !== top && at !== null; at = at.parent) {
    if (at.next !== null) return at.next;
  }
  return null;
}

function descendantText(top: XmlNode): string {
  let text = "";
  for (let node = top.firstChild; node !== null; ) {
    meter.fuel--;
    if (node.value === null) node = node.firstChild;
    else {
      if (node.kind === TEXT || node.kind === ELEMENT) text += node.value;
      node = nextOutside(node, top);
    }
  }
  return text;
}

export function stringValue(node: XmlNode): string {
  return node.value ?? descendantText(node);
}

/** The attribute with a `Name.key` such as `@id`. */
export function attributeNode(element: XmlNode, key: string): XmlNode | null {
  let attribute = element.firstAttribute;
  while (attribute !== null && attribute.key !== key) attribute = attribute.next;
  return attribute;
}

export function attributeValue(element: XmlNode, key: string): string | undefined {
  return attributeNode(element, key)?.value ?? undefined;
}

export function attributesOf(element: XmlNode): XmlNode[] {
  return siblingsFrom(element.firstAttribute);
}

export function childrenOf(parent: XmlNode): XmlNode[] {
  return siblingsFrom(parent.firstChild);
}

function siblingsFrom(first: XmlNode | null): XmlNode[] {
  const nodes: XmlNode[] = [];
  for (let node = first; node !== null; node = node.next) nodes.push(node);
  return nodes;
}

export function documentElement(document: XmlDocument): XmlNode | null {
  let node = document.root.firstChild;
  while (node !== null && node.kind !== ELEMENT) node = node.next;
  return node;
}

/** The text that a node was read from. */
export function sourceOf(node: XmlNode): SourceText {
  const { origins, source } = node.document;
  for (let at: XmlNode | null = node; origins !== null && at !== null; at = at.parent) {
    const origin = origins.get(at);
    if (origin !== undefined) return origin;
  }
  return source;
}

export function locationOf(node: XmlNode): Location {
  return sourceOf(node).locate(node.offset);
}

const XML_BASE = `@{${XML_NAMESPACE}}base`;

/** The URI that a node's relative references start from, with `xml:base` and external entities counted. */
export function baseUriOf(node: XmlNode): string {
  const { origins, source } = node.document;
  const references: string[] = [];
  let start = source;
  for (let at: XmlNode | null = node; at !== null; at = at.parent) {
    const origin = origins?.get(at);
    if (origin !== undefined) {
      start = origin;
      break;
    }
    const reference = attributeValue(at, XML_BASE);
    if (reference !== undefined) references.push(reference);
  }
  return references.reduceRight((base, reference) => resolveUri(reference, base) ?? base, start.uri);
}
