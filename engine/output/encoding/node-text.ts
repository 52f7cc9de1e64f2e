// Most text of a result stands in the source's UTF-8 already, byte for byte. Copying it from there makes the pages
// of a cached feed a fifth quicker than encoding it again. A node is copied only once its bytes have been compared.
import { ATTRIBUTE, ELEMENT } from "../../xml/names.js";
import { PerDocument } from "../../xml/per-document.js";
import { stringValue, type XmlDocument, type XmlNode } from "../../xml/tree.js";
import { Utf8Source } from "../../xml/utf8-source.js";
import type { TextSource } from "../output.js";
import type { ByteBuffer } from "./byte-buffer.js";

// The serializer's bits of `XmlNode.learnt`.
/** A document that is transformed only once would gain nothing, so nothing is compared the first time. */
const WRITTEN_BEFORE = 1;
const IS_ASCII = 2;
/** From here, the ways of escaping under which its bytes are those of the source; then those that were compared. */
const SAME_SHIFT = 3;
const COMPARED_SHIFT = 8;
/** From here, the number of those bytes. */
const LENGTH_SHIFT = 13;
const MAX_LENGTH = 2 ** 17 - 1;

const LESS_THAN = 60;
/** `ByteBuffer.copy` reads whole words. */
const OVERREAD = 3;
const NOT_ASCII = /[\u0080-\uffff]/;

const views = new PerDocument<DataView>();

function viewOf(document: XmlDocument): DataView {
  let view = views.get(document);
  if (view === undefined) {
    const bytes = document.source instanceof Utf8Source ? document.source.bytes : new Uint8Array(0);
    view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
    views.set(document, view);
  }
  return view;
}

/** Where a node's text starts in its source, if it is written in the usual way. */
function likelyStart(node: XmlNode, source: DataView): number {
  if (node.kind === ATTRIBUTE) return node.offset + node.name.qualified.length + '="'.length;
  const { offset } = node.kind === ELEMENT ? (node.firstChild ?? node) : node;
  return offset < source.byteLength && source.getUint8(offset) === LESS_THAN ? offset + "<![CDATA[".length : offset;
}

/** Where a value was written, and how. */
export interface Span {
  readonly start: number;
  readonly end: number;
  readonly escaping: number;
}

/** Writes computed values: strings, and the string-values of nodes. */
export class NodeText {
  /** While this is a list, `writeNoted` adds to it. */
  spans: Span[] | null = null;
  private readonly buffer: ByteBuffer;
  /** A legacy encoding shares only ASCII with the source. */
  private readonly required: number;
  private document: XmlDocument | null = null;
  private source: DataView | null = null;

  constructor(buffer: ByteBuffer) {
    this.buffer = buffer;
    this.required = buffer.table === null ? 0 : IS_ASCII;
  }

  write(value: TextSource, escaping: number): void {
    if (typeof value === "string") this.buffer.text(value, escaping);
    else this.writeNode(value, escaping);
  }

  writeNoted(value: TextSource, escaping: number): void {
    const start = this.buffer.length;
    this.write(value, escaping);
    this.spans?.push({ start, end: this.buffer.length, escaping });
  }

  private writeNode(node: XmlNode, escaping: number): void {
    const { learnt } = node;
    const { buffer } = this;
    const copyable = (escaping << SAME_SHIFT) | this.required;
    if ((learnt & copyable) === copyable) {
      const source = this.sourceOf(node);
      buffer.copy(source, likelyStart(node, source), learnt >> LENGTH_SHIFT);
      return;
    }
    const start = buffer.length;
    const value = stringValue(node);
    buffer.text(value, escaping);
    if ((learnt & WRITTEN_BEFORE) === 0) node.learnt |= WRITTEN_BEFORE;
    else if ((learnt & (escaping << COMPARED_SHIFT)) === 0) this.compare(node, value, escaping, start);
  }

  private sourceOf({ document }: XmlNode): DataView {
    if (document !== this.document) {
      this.document = document;
      this.source = viewOf(document);
    }
    return this.source as DataView;
  }

  /** Notes whether what was just written from `start` on is the same as the node's part of the source. */
  private compare(node: XmlNode, value: string, escaping: number, start: number): void {
    node.learnt |= escaping << COMPARED_SHIFT;
    const { bytes, length: end } = this.buffer;
    const length = end - start;
    const knownLength = node.learnt >> LENGTH_SHIFT;
    if (length === 0 || length > MAX_LENGTH || (knownLength !== 0 && knownLength !== length)) return;
    const source = this.sourceOf(node);
    const from = likelyStart(node, source);
    if (from + length + OVERREAD > source.byteLength) return;
    const ascii = NOT_ASCII.test(value) ? 0 : IS_ASCII;
    if (ascii < this.required) return;
    for (let at = 0; at < length; at++) if (bytes[start + at] !== source.getUint8(from + at)) return;
    node.learnt |= ascii | (escaping << SAME_SHIFT) | (length << LENGTH_SHIFT);
  }
}
