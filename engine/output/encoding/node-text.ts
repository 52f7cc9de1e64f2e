import * as spelling from "../../xml/learnt.js";
import { stringValue, valueStart, type XmlNode } from "../../xml/tree.js";
import type { Utf8Source } from "../../xml/utf8-source.js";
import type { TextSource } from "../output.js";
import { type ByteBuffer, OVERREAD } from "./byte-buffer.js";
import { IN_ATTRIBUTE, IN_HTML_ATTRIBUTE, IN_TEXT, IN_URI, UNESCAPED } from "./escape.js";
import { KeptValues } from "./kept-values.js";

// V8 loads an imported name each time that it is used, but takes these for constants.
const { HAS_BREAK, HAS_MARKUP, HAS_QUOTE, HAS_REFERENCE, HAS_SPACE, NOT_ASCII } = spelling;
const { IN_ENTITY, IS_RESPELT, LENGTH_SHIFT } = spelling;

/** A value with fewer bytes is encoded about as fast as it is looked up. */
const LONG_VALUE = 96;

/** For each way of escaping, what it writes otherwise than the source does. */
const CHANGED_BY = new Uint8Array(IN_URI + 1);
CHANGED_BY[UNESCAPED] = HAS_REFERENCE;
CHANGED_BY[IN_TEXT] = HAS_MARKUP;
CHANGED_BY[IN_HTML_ATTRIBUTE] = HAS_MARKUP | HAS_QUOTE;
CHANGED_BY[IN_ATTRIBUTE] = HAS_MARKUP | HAS_QUOTE | HAS_BREAK;
CHANGED_BY[IN_URI] = HAS_MARKUP | HAS_QUOTE | HAS_BREAK | HAS_SPACE | NOT_ASCII;

/** A node whose spelling is known, and whose value is therefore not empty, or else the text. */
export function settled(value: TextSource): TextSource {
  return typeof value === "string" || value.learnt >> LENGTH_SHIFT !== 0 ? value : stringValue(value);
}

/** Where a value was written, and how. */
export interface Span {
  readonly start: number;
  readonly end: number;
  readonly escaping: number;
}

/** Writes computed values: strings, and the string-values of nodes. It copies a node's bytes where it can. */
export class NodeText {
  /** While this is a list, `writeNoted` adds to it. */
  spans: Span[] | null = null;
  private readonly buffer: ByteBuffer;
  private kept: KeptValues | null = null;
  /** What keeps a value from being copied, however it is escaped. A legacy encoding shares only ASCII with the source. */
  private readonly neverCopied: number;

  constructor(buffer: ByteBuffer) {
    this.buffer = buffer;
    this.neverCopied = IS_RESPELT | IN_ENTITY | (buffer.table.isUtf8 ? 0 : NOT_ASCII);
  }

  write(value: TextSource, escaping: number): void {
    if (typeof value === "string") this.buffer.text(value, escaping);
    else if (!this.copy(value, escaping)) this.encode(value, escaping);
  }

  writeNoted(value: TextSource, escaping: number): void {
    const start = this.buffer.length;
    this.write(value, escaping);
    this.spans?.push({ start, end: this.buffer.length, escaping });
  }

  private encode(node: XmlNode, escaping: number): void {
    if (node.learnt >> LENGTH_SHIFT < LONG_VALUE) this.buffer.text(stringValue(node), escaping);
    else {
      this.kept ??= new KeptValues(this.buffer);
      this.kept.write(node, escaping);
    }
  }

  private copy(node: XmlNode, escaping: number): boolean {
    const { learnt } = node;
    const length = learnt >> LENGTH_SHIFT;
    if (length === 0 || (learnt & (CHANGED_BY[escaping] | this.neverCopied)) !== 0) return false;
    // Only the nodes of a `Utf8Source` have a spelling.
    const { words, size } = node.document.source as Utf8Source;
    const start = valueStart(node);
    if (start + length + OVERREAD > size) return false;
    this.buffer.copy(words, start, length);
    return true;
  }
}
