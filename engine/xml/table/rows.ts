// A large document is kept as a table of integers, one row to a node, as in Saxon's TinyTree. Objects and strings are
// made only for the nodes that a transform reaches. On a 49 MB feed that halves both the time and the
// memory. Small documents gain nothing from it, and their transforms would be slower.
import { takeMemory } from "../../memory.js";
import { countCharacters } from "../../meter.js";
import { AMPERSAND, APOSTROPHE, isSpace, joined, LESS_THAN, QUOTE, withNormalLineEnds } from "../characters.js";
import { ATTRIBUTE, type Name, ROOT_NAME, TEXT_NAME } from "../names.js";
import type { NamespaceScope } from "../namespaces.js";
import { unescapeText, unescapeValue } from "../scanner/references.js";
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

const BYTES_PER_STRING = 48;

/** The rows of a document, and how to read its structure and its values from them. */
export class Rows {
  readonly source: Utf8Source;
  count = 1;
  cells: Int32Array = new Int32Array(COLUMNS);
  names: Name[] = [ROOT_NAME, TEXT_NAME, TEXT_NAME];
  scopes: (NamespaceScope | null)[] = [null];
  /** The values that are not written in the source. */
  strings: string[] = [];

  constructor(source: Utf8Source) {
    this.source = source;
  }

  cell(row: number, column: number): number {
    return this.cells[row * COLUMNS + column];
  }

  name(row: number): Name {
    return this.names[this.cell(row, NAME)];
  }

  isText(row: number): boolean {
    const name = this.cell(row, NAME);
    return name === PLAIN_TEXT || name === ESCAPED_TEXT;
  }

  /** An element's row is followed by those of its attributes, and then by that of its first child. */
  firstChild(row: number): number {
    for (let at = row + 1; at < this.count && this.cell(at, PARENT) === row; at++) {
      if (this.name(at).kind !== ATTRIBUTE) return at;
    }
    return NONE;
  }

  firstAttribute(row: number): number {
    const at = row + 1;
    return at < this.count && this.cell(at, PARENT) === row && this.name(at).kind === ATTRIBUTE ? at : NONE;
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
    return this.isText(child) && this.cell(child, NEXT) === NONE ? this.leafValue(child) : null;
  }

  leafValue(row: number): string {
    const data = this.cell(row, DATA);
    if (data < 0) return this.strings[~data];
    const start = this.cell(row, OFFSET);
    const name = this.cell(row, NAME);
    if (name === ESCAPED_TEXT) return this.escapedText(start, start + data);
    return name === PLAIN_TEXT ? this.slice(start, start + data) : this.attributeValue(start);
  }

  /** Whether a row is text with nothing but white space. It makes no string for ordinary text. */
  isBlankText(row: number): boolean {
    if (!this.isText(row)) return false;
    const { bytes } = this.source;
    const data = this.cell(row, DATA);
    let at = this.cell(row, OFFSET);
    const end = at + data;
    while (at < end && isSpace(bytes[at])) at++;
    if (at === end) return true;
    const mayBeBlank = data < 0 || bytes[at] === AMPERSAND || bytes[at] === LESS_THAN;
    return mayBeBlank && !/[^ \t\r\n]/.test(this.leafValue(row));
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

  /** Stores a value, and gives the `DATA` that stands for it. */
  keep(value: string): number {
    takeMemory(BYTES_PER_STRING);
    return ~(this.strings.push(value) - 1);
  }

  private attributeValue(nameStart: number): string {
    const { bytes } = this.source;
    let start = nameStart;
    while (bytes[start] !== QUOTE && bytes[start] !== APOSTROPHE) start++;
    let end = start + 1;
    while (bytes[end] !== bytes[start]) end++;
    return unescapeValue(this.slice(start + 1, end));
  }

  private slice(start: number, end: number): string {
    takeMemory((end - start) * 2);
    countCharacters(end - start);
    return this.source.slice(start, end);
  }
}
