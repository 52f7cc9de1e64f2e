import { takeMemory } from "../memory.js";
import { joined } from "./characters.js";
import { COMMENT_NAME, instructionName, type Name, TEXT, TEXT_NAME } from "./names.js";
import type { NamespaceScope } from "./namespaces.js";
import { SourceText } from "./source-text.js";
import { BYTES_PER_NODE, newLastingNode, XmlDocument, XmlNode } from "./tree.js";

/** A tree with this many nodes, or from this many characters, does not fit among the young objects. */
const LARGE_TREE = 100_000;
const LARGE_SOURCE = 1_000_000;
const NO_SOURCE = new SourceText("");

/** Builds a tree from events in document order. It joins adjacent text and checks nothing. */
export class TreeBuilder {
  readonly document: XmlDocument;
  /** The open element, or the root. */
  parent: XmlNode;
  private lastChild: XmlNode | null = null;
  private lastAttribute: XmlNode | null = null;
  private readonly lastingFrom: number;

  constructor(source: SourceText = NO_SOURCE) {
    this.lastingFrom = source.text.length < LARGE_SOURCE ? LARGE_TREE : 0;
    this.document = new XmlDocument(source);
    this.parent = this.document.root;
  }

  /** `namespaces` holds all that are in scope, so it normally extends `parent.namespaces`. */
  startElement(name: Name, namespaces: NamespaceScope | null = this.parent.namespaces, offset = 0): XmlNode {
    const element = this.append(name, "", offset);
    element.namespaces = namespaces;
    this.parent = element;
    this.lastChild = null;
    this.lastAttribute = null;
    return element;
  }

  /** Adds to the element that was just started, before its children. */
  attribute(name: Name, value: string, offset = this.parent.offset): XmlNode {
    const node = this.create(name, value, offset);
    if (this.lastAttribute === null) this.parent.firstAttribute = node;
    else this.lastAttribute.next = node;
    this.lastAttribute = node;
    return node;
  }

  endElement(): void {
    this.settleValue();
    this.lastChild = this.parent;
    this.parent = this.parent.parent as XmlNode;
  }

  text(value: string, offset = this.parent.offset): void {
    if (value === "") return;
    const last = this.lastChild;
    if (last !== null && last.kind === TEXT) last.value = joined(last.value as string, value);
    else this.append(TEXT_NAME, value, offset);
  }

  /** A text node that is not joined to the one before it. */
  separateText(value: string): XmlNode {
    return this.append(TEXT_NAME, value, 0);
  }

  comment(value: string, offset = 0): XmlNode {
    return this.append(COMMENT_NAME, value, offset);
  }

  instruction(target: string, value: string, offset = 0): XmlNode {
    return this.append(instructionName(target), value, offset);
  }

  /** The first element to claim an ID keeps it. */
  registerId(id: string, element: XmlNode): void {
    this.document.ids ??= new Map();
    if (!this.document.ids.has(id)) this.document.ids.set(id, element);
  }

  /** Records that a node and its descendants were read from another text than its parent. */
  registerOrigin(node: XmlNode, source: SourceText): void {
    this.document.origins ??= new Map();
    this.document.origins.set(node, source);
  }

  finish(): XmlDocument {
    this.settleValue();
    return this.document;
  }

  private create(name: Name, value: string, offset: number): XmlNode {
    const { document, parent } = this;
    takeMemory(BYTES_PER_NODE);
    const order = document.nodeCount++;
    if (order < this.lastingFrom) return new XmlNode(name, document, parent, order, value, offset);
    return newLastingNode(name, document, parent, order, value, offset);
  }

  private append(name: Name, value: string, offset: number): XmlNode {
    const node = this.create(name, value, offset);
    if (this.lastChild === null) this.parent.firstChild = node;
    else {
      this.lastChild.next = node;
      node.previous = this.lastChild;
    }
    this.lastChild = node;
    return node;
  }

  private settleValue(): void {
    const child = this.parent.firstChild;
    if (child !== null) this.parent.value = child.kind === TEXT && child.next === null ? child.value : null;
  }
}
