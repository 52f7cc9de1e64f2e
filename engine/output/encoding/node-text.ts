import * as spelling from "../../xml/learnt.js";
import { ATTRIBUTE } from "../../xml/names.js";
import { PerDocument } from "../../xml/per-document.js";
import { stringValue, type XmlDocument, type XmlNode } from "../../xml/tree.js";
import type { Utf8Source } from "../../xml/utf8-source.js";
import type { TextSource } from "../output.js";
import { type ByteBuffer, OVERREAD } from "./byte-buffer.js";
import { IN_ATTRIBUTE, IN_HTML_ATTRIBUTE, IN_TEXT, IN_URI, UNESCAPED } from "./escape.js";

// V8 loads an imported name each time that it is used, but takes these for constants.
const { HAS_BREAK, HAS_MARKUP, HAS_QUOTE, HAS_REFERENCE, HAS_SPACE, IN_SECTION, LENGTH_SHIFT, NOT_ASCII } = spelling;

/** For each way of escaping, what it writes otherwise than the source does. */
const CHANGED_BY = new Uint8Array(IN_URI + 1);
CHANGED_BY[UNESCAPED] = HAS_REFERENCE;
CHANGED_BY[IN_TEXT] = HAS_MARKUP;
CHANGED_BY[IN_HTML_ATTRIBUTE] = HAS_MARKUP | HAS_QUOTE;
CHANGED_BY[IN_ATTRIBUTE] = HAS_MARKUP | HAS_QUOTE | HAS_BREAK;
CHANGED_BY[IN_URI] = HAS_MARKUP | HAS_QUOTE | HAS_BREAK | HAS_SPACE | NOT_ASCII;

const views = new PerDocument<DataView>();

/** Only the nodes of a `Utf8Source` have a spelling. */
function viewOf(document: XmlDocument): DataView {
  let view = views.get(document);
  if (view === undefined) {
    const { bytes } = document.source as Utf8Source;
    view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
    views.set(document, view);
  }
  return view;
}

/** Where the bytes of a node's value start in its source. An element has the spelling of its only child. */
function valueStart(node: XmlNode): number {
  if (node.kind === ATTRIBUTE) return node.offset + node.name.qualified.length + '="'.length;
  const { offset } = node.firstChild ?? node;
  return (node.learnt & IN_SECTION) === 0 ? offset : offset + "<![CDATA[".length;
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
  /** A legacy encoding shares only ASCII with the source. */
  private readonly changedByEncoding: number;
  private document: XmlDocument | null = null;
  private source: DataView | null = null;
  private lastEnd = 0;

  constructor(buffer: ByteBuffer) {
    this.buffer = buffer;
    this.changedByEncoding = buffer.table === null ? 0 : NOT_ASCII;
  }

  write(value: TextSource, escaping: number): void {
    if (typeof value === "string") this.buffer.text(value, escaping);
    else if (!this.copy(value, escaping)) this.buffer.text(stringValue(value), escaping);
  }

  writeNoted(value: TextSource, escaping: number): void {
    const start = this.buffer.length;
    this.write(value, escaping);
    this.spans?.push({ start, end: this.buffer.length, escaping });
  }

  private copy(node: XmlNode, escaping: number): boolean {
    const { learnt } = node;
    const length = learnt >> LENGTH_SHIFT;
    if (length === 0 || (learnt & (CHANGED_BY[escaping] | this.changedByEncoding)) !== 0) return false;
    if (node.document !== this.document) this.open(node.document);
    const start = valueStart(node);
    if (start + length > this.lastEnd) return false;
    this.buffer.copy(this.source as DataView, start, length);
    return true;
  }

  private open(document: XmlDocument): void {
    this.document = document;
    this.source = viewOf(document);
    this.lastEnd = document.source.size - OVERREAD;
  }
}
