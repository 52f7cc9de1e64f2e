import { takeMemory } from "../../memory.js";
import { meter } from "../../meter.js";
import { ELEMENT, type Name, type NodeKind } from "../names.js";
import type { NamespaceScope } from "../namespaces.js";
import type { XmlDocument, XmlNode } from "../tree.js";
import type { Utf8Source } from "../utf8-source.js";
import { DATA, NEXT, NONE, OFFSET, PARENT, Rows } from "./rows.js";

/** A `TableNode`, and its place in a list. */
const BYTES_PER_TABLE_NODE = 80;
const BYTES_PER_POINTER = 8;

/** Nodes are remembered in pages, so that the parts of a document that nothing reaches take no room. */
type Page = (XmlNode | undefined)[];
const PAGE_BITS = 10;
const PAGE_SIZE = 1 << PAGE_BITS;

/** Rows, and the objects that have been made for them. */
export class NodeTable extends Rows {
  readonly document: XmlDocument;
  private readonly pages: (Page | undefined)[] = [];
  private readonly elementsByKey = new Map<string, XmlNode[]>();

  constructor(document: XmlDocument, source: Utf8Source) {
    super(source);
    this.document = document;
    this.addPage(0)[0] = document.root;
  }

  /** Hangs the finished rows from the document's root. */
  finish(): XmlDocument {
    const { document } = this;
    document.nodeCount = this.count;
    document.root.firstChild = this.node(1);
    document.root.value = null;
    return document;
  }

  /** A row always gives the same object, because nodes are compared by identity. */
  node(row: number): XmlNode {
    const page = this.pages[row >> PAGE_BITS] ?? this.addPage(row >> PAGE_BITS);
    const at = row & (PAGE_SIZE - 1);
    const known = page[at];
    if (known !== undefined) return known;
    takeMemory(BYTES_PER_TABLE_NODE);
    const node = new TableNode(this, row);
    page[at] = node;
    return node;
  }

  nodeOrNull(row: number): XmlNode | null {
    return row === NONE ? null : this.node(row);
  }

  /** The first node with a `Name.key` among a row and its later siblings. Those that it passes are not made. */
  findSibling(first: number, key: string): XmlNode | null {
    let row = first;
    let passed = 0;
    for (; row !== NONE && this.name(row).key !== key; row = this.cell(row, NEXT)) passed++;
    meter.fuel -= passed;
    return this.nodeOrNull(row);
  }

  /** All the elements with a `Name.key`, in document order. */
  elementsNamed(key: string): XmlNode[] {
    const known = this.elementsByKey.get(key);
    if (known !== undefined) return known;
    const elements: XmlNode[] = [];
    meter.fuel -= this.names.length;
    if (!this.names.some((name) => name.key === key)) return elements;
    for (let row = 1; row < this.count; row++) if (this.name(row).key === key) elements.push(this.node(row));
    meter.fuel -= this.count;
    this.elementsByKey.set(key, elements);
    return elements;
  }

  private addPage(index: number): Page {
    takeMemory(PAGE_SIZE * BYTES_PER_POINTER);
    const page: Page = new Array(PAGE_SIZE);
    while (this.pages.length < index) this.pages.push(undefined);
    this.pages[index] = page;
    return page;
  }
}

/** The table that holds a document, if one does. */
export function tableOf({ root }: XmlDocument): NodeTable | undefined {
  return root.firstChild instanceof TableNode ? root.firstChild.table : undefined;
}

/** A node that reads its links and its value from its row. */
export class TableNode implements XmlNode {
  readonly key: string;
  readonly kind: NodeKind;
  readonly order: number;
  readonly table: NodeTable;
  learnt: number;
  /** Most values are read once at most, so a value is kept only from its second reading. The first leaves null. */
  private keptValue: string | null | undefined;

  constructor(table: NodeTable, row: number) {
    const { key, kind } = table.name(row);
    this.key = key;
    this.kind = kind;
    this.order = row;
    this.table = table;
    this.learnt = 0;
    this.keptValue = undefined;
  }

  get name(): Name {
    return this.table.name(this.order);
  }

  get document(): XmlDocument {
    return this.table.document;
  }

  get parent(): XmlNode {
    return this.table.node(this.table.cell(this.order, PARENT));
  }

  get next(): XmlNode | null {
    return this.table.nodeOrNull(this.table.cell(this.order, NEXT));
  }

  get previous(): XmlNode | null {
    return this.table.nodeOrNull(this.table.previous(this.order));
  }

  get firstChild(): XmlNode | null {
    return this.kind === ELEMENT ? this.table.nodeOrNull(this.table.firstChild(this.order)) : null;
  }

  get firstAttribute(): XmlNode | null {
    return this.table.nodeOrNull(this.table.firstAttribute(this.order));
  }

  get namespaces(): NamespaceScope | null {
    return this.kind === ELEMENT ? this.table.scopes[this.table.cell(this.order, DATA)] : null;
  }

  get value(): string | null {
    if (typeof this.keptValue === "string") return this.keptValue;
    const value = this.kind === ELEMENT ? this.table.elementValue(this.order) : this.table.leafValue(this.order);
    this.keptValue = this.keptValue === undefined ? null : value;
    return value;
  }

  get offset(): number {
    return this.table.cell(this.order, OFFSET);
  }

  childNamed(key: string): XmlNode | null {
    return this.table.findSibling(this.table.firstChild(this.order), key);
  }

  nextNamesake(): XmlNode | null {
    return this.table.findSibling(this.table.cell(this.order, NEXT), this.key);
  }
}
