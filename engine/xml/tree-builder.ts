import { takeMemory } from "../memory.js";
import { joined } from "./characters.js";
import { IS_UNREAD } from "./learnt.js";
import { COMMENT_NAME, instructionName, type Name, TEXT, TEXT_NAME } from "./names.js";
import type { NamespaceScope } from "./namespaces.js";
import { NodeSink } from "./node-sink.js";
import { SourceText } from "./source-text.js";
import { BYTES_PER_NODE, newLastingNode, type XmlDocument, XmlNode } from "./tree.js";

/** A tree with this many nodes, or from this many characters, does not fit among the young objects. */
const LARGE_TREE = 100_000;
const LARGE_SOURCE = 1_000_000;
const NO_SOURCE = new SourceText("");

/** Gives a node whose children are all there its value. */
export function completeParent(parent: XmlNode): void {
  const child = parent.firstChild;
  if (child === null) return;
  if (child.next !== null || child.kind !== TEXT) parent.value = null;
  else {
    if ((child.learnt & IS_UNREAD) === 0) parent.value = child.value;
    parent.learnt = child.learnt;
  }
}

/** Builds a document with an object for each node. */
export class TreeBuilder extends NodeSink {
  parent: XmlNode;
  lastChild: XmlNode | null = null;
  private lastAttribute: XmlNode | null = null;
  private readonly lastingFrom: number;

  constructor(source: SourceText = NO_SOURCE) {
    super(source);
    this.lastingFrom = source.size < LARGE_SOURCE ? LARGE_TREE : 0;
    this.parent = this.document.root;
  }

  get scope(): NamespaceScope | null {
    return this.parent.namespaces;
  }

  /** Whether the next nodes are to be made by `newLastingNode`. */
  isLasting(): boolean {
    return this.document.nodeCount >= this.lastingFrom;
  }

  startElement(name: Name, namespaces: NamespaceScope | null = this.parent.namespaces, offset = 0): XmlNode {
    const element = this.append(name, "", offset);
    element.namespaces = namespaces;
    this.parent = element;
    this.lastChild = null;
    this.lastAttribute = null;
    return element;
  }

  attribute(name: Name, value: string, offset = this.parent.offset): XmlNode {
    const node = this.create(name, value, offset);
    if (this.lastAttribute === null) this.parent.firstAttribute = node;
    else this.lastAttribute.next = node;
    this.lastAttribute = node;
    return node;
  }

  endElement(): void {
    completeParent(this.parent);
    this.lastChild = this.parent;
    this.parent = this.parent.parent as XmlNode;
  }

  /** `spelling` says how the text stands at that offset of the document's source, if that is known. */
  text(value: string, offset = this.parent.offset, spelling = 0): void {
    if (value === "") return;
    const last = this.lastChild;
    if (last !== null && last.kind === TEXT) {
      last.value = joined(last.value as string, value);
      last.learnt = 0;
    } else this.append(TEXT_NAME, value, offset).learnt = spelling;
  }

  /** Adds text that is decoded only when it is asked for. False if that cannot be. */
  unreadText(offset: number, spelling: number): boolean {
    if (spelling === 0 || this.lastChild?.kind === TEXT || this.isLasting()) return false;
    this.append(TEXT_NAME, "", offset).learnt = spelling | IS_UNREAD;
    return true;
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

  finish(): XmlDocument {
    completeParent(this.parent);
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
}
