import type { Budget } from "../../budget.js";
import { type Encoding, UTF_8 } from "../../encoding/index.js";
import { takeMemory } from "../../memory.js";
import { allocateBytes, allocateLocalBytes, copyBytes, utf8Length, writeUtf8 } from "../../platform.js";
import { codeAt, firstNonSpace } from "../../strings.js";
import { replaceUnencodable } from "./charset.js";
import { type CodeTable, codeTableOf } from "./code-table.js";
import { IN_URI, UNESCAPED } from "./escape.js";
import type { LiteralTexts } from "./literal-text.js";
import type { Piece } from "./piece.js";
import {
  type ByteTarget,
  CHUNK_LENGTH,
  encodeChunk,
  encodeShort,
  LONG_TEXT,
  MAX_BYTES_PER_UNIT,
} from "./text-encoder.js";

const FIRST_CAPACITY = 64 * 1024;
/** One buffer of up to this size is kept for the next result. */
const KEPT_CAPACITY = 2 * 1024 * 1024;
/** Copying is done by whole words, and so may read and write this many bytes too many. */
export const OVERREAD = 7;
/** Converting a result at its end takes a string, a copy of that with references, and the new bytes. */
const CONVERSION_BYTES_PER_BYTE = 6;

/** Up to this many bytes, a loop copies quicker than a call. */
const LONG_COPY = 512;

/** Whether a text has U+FFFE or U+FFFF, which XML forbids and Node would encode. */
const hasNonCharacter = (text: string): boolean => text.includes("\ufffe") || text.includes("\uffff");

interface Memory {
  readonly bytes: Buffer;
  readonly view: DataView;
}

let spare: Memory | undefined;

function allocate(capacity: number): Memory {
  takeMemory(capacity);
  const bytes = allocateLocalBytes(capacity + OVERREAD);
  return { bytes, view: new DataView(bytes.buffer, bytes.byteOffset, bytes.length) };
}

/**
 * Collects the bytes of a result. Stretches of them can be taken back later.
 * For UTF-16 and ISO-2022 it holds UTF-8, and converts that at the end.
 */
export class ByteBuffer implements ByteTarget {
  length = 0;
  bytes: Buffer;
  readonly table: CodeTable;
  view: DataView;
  private capacity: number;
  /** The start and end of each stretch to leave out. */
  private readonly cuts: number[] = [];
  private readonly encoding: Encoding;
  private readonly literals: LiteralTexts;
  private readonly budget: Budget;

  constructor(encoding: Encoding, literals: LiteralTexts, budget: Budget) {
    this.literals = literals;
    const { bytes, view } = spare ?? allocate(FIRST_CAPACITY);
    spare = undefined;
    this.bytes = bytes;
    this.view = view;
    this.capacity = bytes.length - OVERREAD;
    this.table = codeTableOf(encoding);
    this.encoding = encoding;
    this.budget = budget;
  }

  byte(code: number): void {
    if (this.length >= this.capacity) this.grow(1);
    this.bytes[this.length++] = code;
  }

  piece(piece: Piece, escaping = UNESCAPED): void {
    if (this.replay(piece)) return;
    const start = this.length;
    this.escape(piece.text, escaping);
    this.record(piece, start);
  }

  /** Copies the bytes that a piece has kept. If it has none in this encoding, the caller must write and `record` it. */
  replay(piece: Piece): boolean {
    if (piece.encoding !== this.encoding) return false;
    const start = this.length;
    const { length, words, bytes } = piece;
    if (start + length > this.capacity) this.grow(length);
    const { view } = this;
    if (bytes !== null) this.bytes.set(bytes, start);
    else for (let index = 0; index < words.length; index++) view.setFloat64(start + (index << 3), words[index], true);
    this.length = start + length;
    return true;
  }

  /** Has a piece keep what was written from `start` on, or up to `end`. What was cut is closed up first. */
  record(piece: Piece, start: number, end?: number): void {
    this.applyCuts(start);
    piece.keep(this.view, start, end ?? this.length, this.encoding);
  }

  hasCutFrom(start: number): boolean {
    return (this.cuts.at(-2) ?? -1) >= start;
  }

  /** Copies valid UTF-8 that is followed by `OVERREAD` more bytes of it. */
  copy(source: DataView, from: number, length: number): void {
    const start = this.length;
    if (start + length > this.capacity) this.grow(length);
    const { view } = this;
    if (length > LONG_COPY) this.bytes.set(new Uint8Array(source.buffer, source.byteOffset + from, length), start);
    // Only a NaN could change on the way, and read in this order no eight bytes of UTF-8 are one.
    else for (let at = 0; at < length; at += 8) view.setFloat64(start + at, source.getFloat64(from + at, true), true);
    this.length = start + length;
  }

  /** Escapes and encodes text. */
  text(text: string, escaping: number): void {
    const { length } = text;
    if (length < LONG_TEXT && escaping !== IN_URI) {
      this.reserve(length * MAX_BYTES_PER_UNIT);
      encodeShort(text, escaping, this);
      return;
    }
    const literal = this.literals.find(text);
    if (literal === undefined) this.escape(text, escaping);
    else this.piece(literal.writtenAs(escaping), escaping);
  }

  /** Leaves a stretch out of the result. */
  cut(start: number, end: number): void {
    const { cuts } = this;
    // They come nearly in order, so this keeps the list sorted at little cost.
    let at = cuts.length;
    while (at > 0 && cuts[at - 2] > start) at -= 2;
    if (at === cuts.length) cuts.push(start, end);
    else cuts.splice(at, 0, start, end);
  }

  /** Gives the bytes in their encoding, after a prolog that could only be known at the end. */
  finish(prolog: Piece): Buffer {
    this.applyCuts(0);
    const bodyLength = this.length;
    this.piece(prolog);
    const prologLength = this.length - bodyLength;
    const { bytes, encoding } = this;
    this.budget.checkLength(bodyLength);
    takeMemory(bodyLength);
    const result = allocateBytes(prologLength + bodyLength);
    for (let at = 0; at < prologLength; at++) result[at] = bytes[bodyLength + at];
    copyBytes(bytes, bodyLength, result, prologLength);
    if (this.capacity <= KEPT_CAPACITY) spare = { bytes, view: this.view };
    if (encoding === UTF_8 || !this.table.isUtf8) return result;
    takeMemory(result.length * CONVERSION_BYTES_PER_BYTE);
    return encoding.encode(replaceUnencodable(UTF_8.decodeLoosely(result), encoding, (code) => `&#${code};`));
  }

  private escape(text: string, escaping: number): void {
    const isLongAndRaw = escaping === UNESCAPED && text.length >= LONG_TEXT;
    if (isLongAndRaw && this.table.isUtf8 && !hasNonCharacter(text)) this.utf8(text);
    // libxslt drops the white space before an address.
    else this.encode(escaping === IN_URI ? text.slice(firstNonSpace(text)) : text, escaping);
  }

  private utf8(text: string): void {
    if (this.length + 3 * text.length > this.capacity) this.reserve(utf8Length(text));
    this.length += writeUtf8(text, this.bytes, this.length);
  }

  private encode(text: string, escaping: number): void {
    const { length } = text;
    for (let start = 0, end = 0; start < length; start = end) {
      end = Math.min(start + CHUNK_LENGTH, length);
      // A chunk must not end between the halves of a surrogate pair.
      if (end < length && (codeAt(text, end - 1) & 0xfc00) === 0xd800) end--;
      this.reserve((end - start) * MAX_BYTES_PER_UNIT);
      const chunk = end - start === length ? text : text.slice(start, end);
      if (chunk.length < LONG_TEXT) encodeShort(chunk, escaping, this);
      else encodeChunk(chunk, escaping, this);
    }
  }

  /** Closes up the stretches that were cut from `start` on. */
  private applyCuts(start: number): void {
    const { cuts, bytes, length } = this;
    let first = cuts.length;
    while (first > 0 && cuts[first - 2] >= start) first -= 2;
    if (first === cuts.length) return;
    let kept = cuts[first];
    let from = cuts[first + 1];
    for (let index = first + 2; index <= cuts.length; index += 2) {
      const until = index < cuts.length ? cuts[index] : length;
      if (until - from >= LONG_TEXT) bytes.copyWithin(kept, from, until);
      else for (let at = from; at < until; at++) bytes[kept + at - from] = bytes[at];
      kept += Math.max(0, until - from);
      if (index < cuts.length) from = Math.max(from, cuts[index + 1]);
    }
    cuts.length = first;
    this.length = kept;
  }

  private reserve(extra: number): void {
    if (this.length + extra > this.capacity) this.grow(extra);
  }

  private grow(extra: number): void {
    const { length, budget } = this;
    // Room for a chunk is reserved for its worst case, which must not count against the limit.
    const spareRoom = CHUNK_LENGTH * MAX_BYTES_PER_UNIT;
    budget.checkLength(length + Math.max(0, extra - spareRoom));
    budget.spend((length + extra) >> 5);
    const { bytes, view } = allocate(Math.max(Math.min(this.capacity * 2, budget.maxSize + spareRoom), length + extra));
    copyBytes(this.bytes, length, bytes, 0);
    this.bytes = bytes;
    this.view = view;
    this.capacity = bytes.length - OVERREAD;
  }
}
