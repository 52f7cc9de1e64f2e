// A large document is kept as a table of integers, one row to a node, as in Saxon's TinyTree. Objects and strings are
// made only for the nodes that a transform reaches. On a 49 MB feed that is three times as fast as making them all, in
// a third of the memory. Small documents gain nothing from it, and their transforms would be slower.
import { takeMemory } from "../../memory.js";
import { countCharacters, meter } from "../../meter.js";
import { APOSTROPHE, joined, QUOTE, withNormalLineEnds } from "../characters.js";
import { ATTRIBUTE, ELEMENT, type Name, type NodeKind, ROOT_NAME, TEXT, TEXT_NAME } from "../names.js";
import type { NamespaceScope } from "../namespaces.js";
import { unescapeText } from "../scanner/references.js";
import type { XmlDocument, XmlNode } from "../tree.js";
import type { Utf8Source } from "../utf8-source.js";

/** The columns. A row's number is its node's place in document order. `NAME` is an index in `names`. */
export const NAME = 0;
export const PARENT = 1;
/** The row of the next sibling or attribute, or `NONE`. */
export const NEXT = 2;
export const OFFSET = 3;
/**
 * For an element, an index in `scopes`. For another node, a negative number is the complement (~) of an index in
 * `strings`. Otherwise the value is in the source, and for text this is its length there.
 */
export const DATA = 4;
export const COLUMNS = 5;

/** The root's row, which is never a child or a sibling. */
export const NONE = 0;
/** The first indexes in `names`. Escaped text has references, CDATA sections or carriage returns. */
export const PLAIN_TEXT = 1;
export const ESCAPED_TEXT = 2;

/** Nodes are remembered in pages, so that the parts of a document that nothing reaches take no room. */
type Page = (XmlNode | undefined)[];
const PAGE_BITS = 10;
const PAGE_SIZE = 1 << PAGE_BITS;

const BYTES_PER_STRING = 48;

export class NodeTable {
  readonly document: XmlDocument;
  cells: Int32Array = new Int32Array(COLUMNS);
  readonly names: Name[] = [ROOT_NAME, TEXT_NAME, TEXT_NAME];
  readonly scopes: (NamespaceScope | null)[] = [null];
  /** The values that are not a stretch of the source text. */
  readonly strings: string[] = [];
  private readonly source: Utf8Source;
  private readonly pages: (Page | undefined)[] = [];
  private readonly elementsByKey = new Map<string, XmlNode[]>();

  constructor(document: XmlDocument, source: Utf8Source) {
    this.source = source;
    this.document = document;
    this.addPage(0)[0] = document.root;
  }

  /** A row always gives the same object, because nodes are compared by identity. */
  node(row: number): XmlNode {
    const page = this.pages[row >> PAGE_BITS] ?? this.addPage(row);
    const at = row & (PAGE_SIZE - 1);
    page[at] ??= new TableNode(this, row);
    return page[at];
  }

  nodeOrNull(row: number): XmlNode | null {
    return row === NONE ? null : this.node(row);
  }

  cell(row: number, column: number): number {
    return this.cells[row * COLUMNS + column];
  }

  name(row: number): Name {
    return this.names[this.cell(row, NAME)];
  }

  /** An element's row is followed by those of its attributes, and then by that of its first child. */
  firstChild(row: number): number {
    for (let at = row + 1; at < this.document.nodeCount && this.cell(at, PARENT) === row; at++) {
      if (this.name(at).kind !== ATTRIBUTE) return at;
    }
    return NONE;
  }

  firstAttribute(row: number): number {
    const at = row + 1;
    return at < this.document.nodeCount && this.cell(at, PARENT) === row && this.name(at).kind === ATTRIBUTE
      ? at
      : NONE;
  }

  /** The row before a node's is that of its previous sibling or of something inside that, if it has one. */
  previous(row: number): number {
    const parent = this.cell(row, PARENT);
    let at = row - 1;
    if (at === parent) return NONE;
    while (this.cell(at, PARENT) !== parent) at = this.cell(at, PARENT);
    return this.name(at).kind === ATTRIBUTE ? NONE : at;
  }

  elementValue(row: number): string | null {
    const child = this.firstChild(row);
    if (child === NONE) return "";
    return this.name(child).kind === TEXT && this.cell(child, NEXT) === NONE ? this.leafValue(child) : null;
  }

  leafValue(row: number): string {
    const data = this.cell(row, DATA);
    if (data < 0) return this.strings[~data];
    const start = this.cell(row, OFFSET);
    const name = this.cell(row, NAME);
    if (name === ESCAPED_TEXT) return this.escapedText(start, start + data);
    return name === PLAIN_TEXT ? this.slice(start, start + data) : this.attributeValue(start);
  }

  /** The value of well-formed text with references, CDATA sections or carriage returns. */
  escapedText(start: number, end: number): string {
    const written = withNormalLineEnds(this.slice(start, end));
    let text = "";
    let plain = 0;
    for (let at = written.indexOf("<"); at >= 0; at = written.indexOf("<", plain)) {
      const sectionEnd = written.indexOf("]]>", at);
      text = joined(text, unescapeText(written.slice(plain, at)) + written.slice(at + "<![CDATA[".length, sectionEnd));
      plain = sectionEnd + "]]>".length;
    }
    return text + unescapeText(written.slice(plain));
  }

  setValue(row: number, value: string): void {
    const data = this.cell(row, DATA);
    if (data < 0) this.strings[~data] = value;
    else this.cells[row * COLUMNS + DATA] = this.keep(value);
  }

  /** Stores a value, and gives the `DATA` that stands for it. */
  keep(value: string): number {
    takeMemory(BYTES_PER_STRING);
    return ~(this.strings.push(value) - 1);
  }

  /** The first node with a `Name.key` among a row and its later siblings. Those that it passes are not made. */
  findSibling(first: number, key: string): XmlNode | null {
    let row = first;
    for (; row !== NONE && this.name(row).key !== key; row = this.cell(row, NEXT)) meter.fuel--;
    return this.nodeOrNull(row);
  }

  /** All the elements with a `Name.key`, in document order. */
  elementsNamed(key: string): XmlNode[] {
    const known = this.elementsByKey.get(key);
    if (known !== undefined) return known;
    const elements: XmlNode[] = [];
    if (!this.names.some((name) => name.key === key)) return elements;
    const { nodeCount } = this.document;
    for (let row = 1; row < nodeCount; row++) if (this.name(row).key === key) elements.push(this.node(row));
    meter.fuel -= nodeCount >> 3;
    this.elementsByKey.set(key, elements);
    return elements;
  }

  private attributeValue(nameStart: number): string {
    const { bytes } = this.source;
    let start = nameStart;
    while (bytes[start] !== QUOTE && bytes[start] !== APOSTROPHE) start++;
    let end = start + 1;
    while (bytes[end] !== bytes[start]) end++;
    return this.slice(start + 1, end);
  }

  private slice(start: number, end: number): string {
    takeMemory((end - start) * 2);
    countCharacters(end - start);
    return this.source.slice(start, end);
  }

  private addPage(row: number): Page {
    const page = new Array<XmlNode | undefined>(PAGE_SIZE).fill(undefined);
    while (this.pages.length < row >> PAGE_BITS) this.pages.push(undefined);
    this.pages[row >> PAGE_BITS] = page;
    return page;
  }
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
