import { takeMemory } from "../../memory.js";
import { allocateLocalBytes } from "../../platform.js";
import { joined } from "../characters.js";
import { COMMENT_NAME, instructionName, type Name } from "../names.js";
import type { NamespaceScope } from "../namespaces.js";
import { NodeSink } from "../node-sink.js";
import type { XmlDocument, XmlNode } from "../tree.js";
import type { Utf8Source } from "../utf8-source.js";
import { NodeTable } from "./node-table.js";
import { COLUMNS, DATA, ESCAPED_TEXT, NAME, NEXT, NONE, OFFSET, PARENT, PLAIN_TEXT } from "./rows.js";

const FIRST_ROWS = 65_536;

/** Stands for an attribute value that is to be read from the source. No real value has a NUL in it. */
export const AS_WRITTEN = "\0";

/** Builds a document as a `NodeTable`. */
export class TableBuilder extends NodeSink {
  private readonly table: NodeTable;
  private readonly nameIndexes = new Map<Name, number>();
  /** The row of the open element. */
  private open = 0;
  private lastChild = NONE;
  private lastAttribute = NONE;

  constructor(source: Utf8Source) {
    super(source);
    this.table = new NodeTable(this.document, source);
  }

  get parent(): XmlNode {
    return this.table.node(this.open);
  }

  get scope(): NamespaceScope | null {
    return this.table.scopes[this.table.cell(this.open, DATA)];
  }

  startElement(name: Name, namespaces: NamespaceScope | null, offset: number): void {
    const { table } = this;
    const outer = table.cell(this.open, DATA);
    const scope = table.scopes[outer] === namespaces ? outer : table.scopes.push(namespaces) - 1;
    this.open = this.addRow(this.indexOf(name), this.lastChild, offset, scope);
    this.lastChild = NONE;
    this.lastAttribute = NONE;
  }

  attribute(name: Name, value: string, offset: number): void {
    const data = value === AS_WRITTEN ? 0 : this.table.keep(value);
    this.lastAttribute = this.addRow(this.indexOf(name), this.lastAttribute, offset, data);
  }

  endElement(): void {
    this.lastChild = this.open;
    this.open = this.table.cell(this.open, PARENT);
  }

  text(value: string, offset: number): void {
    const { table, lastChild } = this;
    if (value === "") return;
    if (!table.isText(lastChild)) {
      this.lastChild = this.addRow(PLAIN_TEXT, lastChild, offset, table.keep(value));
      return;
    }
    const data = table.cell(lastChild, DATA);
    const text = joined(table.leafValue(lastChild), value);
    if (data < 0) table.strings[~data] = text;
    else table.cells[lastChild * COLUMNS + DATA] = table.keep(text);
  }

  /** Adds the text between two offsets of the source. */
  writtenText(start: number, end: number, isEscaped: boolean): void {
    const { table, lastChild } = this;
    if (!table.isText(lastChild)) {
      this.lastChild = this.addRow(isEscaped ? ESCAPED_TEXT : PLAIN_TEXT, lastChild, start, end - start);
    } else if (
      table.cell(lastChild, DATA) > 0 &&
      table.cell(lastChild, OFFSET) + table.cell(lastChild, DATA) === start
    ) {
      table.cells[lastChild * COLUMNS + NAME] = ESCAPED_TEXT;
      table.cells[lastChild * COLUMNS + DATA] += end - start;
    } else this.text(table.escapedText(start, end), start);
  }

  comment(value: string, offset: number): XmlNode {
    return this.addLeaf(COMMENT_NAME, value, offset);
  }

  instruction(target: string, value: string, offset: number): XmlNode {
    return this.addLeaf(instructionName(target), value, offset);
  }

  finish(): XmlDocument {
    return this.table.finish();
  }

  private addLeaf(name: Name, value: string, offset: number): XmlNode {
    this.lastChild = this.addRow(this.indexOf(name), this.lastChild, offset, this.table.keep(value));
    return this.table.node(this.lastChild);
  }

  private addRow(name: number, previous: number, offset: number, data: number): number {
    const row = this.table.count++;
    const at = row * COLUMNS;
    if (at === this.table.cells.length) this.grow(row, offset);
    const { cells } = this.table;
    cells[at + NAME] = name;
    cells[at + PARENT] = this.open;
    cells[at + NEXT] = NONE;
    cells[at + OFFSET] = offset;
    cells[at + DATA] = data;
    if (previous !== NONE) cells[previous * COLUMNS + NEXT] = row;
    return row;
  }

  /** Doubling would end with two large copies at once, so the size is estimated from the text read so far. */
  private grow(rows: number, offset: number): void {
    const estimate = (1.1 * rows * this.document.source.size) / (offset + 1);
    const capacity = rows < FIRST_ROWS ? FIRST_ROWS : Math.ceil(Math.min(Math.max(estimate, rows * 1.25), rows * 8));
    const size = capacity * COLUMNS * Int32Array.BYTES_PER_ELEMENT;
    takeMemory(size);
    const { buffer, byteOffset } = allocateLocalBytes(size);
    const cells = new Int32Array(buffer, byteOffset, capacity * COLUMNS);
    cells.set(this.table.cells);
    this.table.cells = cells;
  }

  private indexOf(name: Name): number {
    let index = this.nameIndexes.get(name);
    if (index === undefined) {
      index = this.table.names.push(name) - 1;
      this.nameIndexes.set(name, index);
    }
    return index;
  }
}
