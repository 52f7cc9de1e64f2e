import type { Budget } from "../../budget.js";
import { type Encoding, ISO_8859_1, US_ASCII, UTF_8 } from "../../encoding/index.js";
import { allocateBytes, copyBytes, utf8Length, writeAscii, writeUtf8 } from "../../platform.js";
import { IS_ASCII, NEEDS_NO_ESCAPES } from "../../xml/tree.js";
import { replaceUnencodable } from "./charset.js";
import { AS_IT_IS, mayNeedEscapes, referenceTo, SPECIAL_IN } from "./escape.js";
import type { Piece } from "./piece.js";

const FIRST_CAPACITY = 64 * 1024;
/** A buffer up to this size is kept for the next result. */
const KEPT_CAPACITY = 2 * 1024 * 1024;
/** Room after the end, for a piece's last word or one character's reference. */
const SLACK = 16;
/** From this length on, a call into Node copies quicker than a loop. */
const LONG_TEXT = 24;
const REPLACEMENT = 0xfffd;

interface Memory {
  readonly bytes: Buffer;
  readonly view: DataView;
}

let spare: Memory | undefined;

function allocate(capacity: number): Memory {
  const bytes = allocateBytes(capacity + SLACK);
  return { bytes, view: new DataView(bytes.buffer, bytes.byteOffset, bytes.length) };
}

/**
 * A result's bytes. Text is escaped and encoded in the one pass that copies it. Stretches can be taken back later.
 * For an encoding other than ASCII and Latin-1 it holds UTF-8, and converts at the end.
 */
export class ByteBuffer {
  length = 0;
  private bytes: Buffer;
  private view: DataView;
  private capacity: number;
  /** The last character that is one byte, in an encoding that has no longer ones; otherwise 0. */
  private readonly lastByte: number;
  /** The start and end of each stretch to leave out. */
  private readonly cuts: number[] = [];
  private readonly encoding: Encoding;
  private readonly budget: Budget;

  constructor(encoding: Encoding, budget: Budget) {
    const { bytes, view } = spare ?? allocate(FIRST_CAPACITY);
    spare = undefined;
    this.bytes = bytes;
    this.view = view;
    this.capacity = bytes.length - SLACK;
    this.lastByte = encoding === ISO_8859_1 ? 0xff : encoding === US_ASCII ? 0x7f : 0;
    this.encoding = encoding;
    this.budget = budget;
  }

  byte(code: number): void {
    if (this.length >= this.capacity) this.grow(1);
    this.bytes[this.length++] = code;
  }

  piece(piece: Piece): void {
    const { length, words } = piece;
    if (length < 0) {
      this.text(piece.text, AS_IT_IS);
      return;
    }
    const start = this.length;
    if (start + length > this.capacity) this.grow(length);
    const { view } = this;
    for (let index = 0; index < words.length; index++) view.setInt32(start + (index << 2), words[index], true);
    this.length = start + length;
  }

  /** Text that is known to be ASCII and to need no escaping. */
  ascii(text: string): void {
    const start = this.length;
    const { length } = text;
    if (start + length > this.capacity) this.grow(length);
    const { bytes } = this;
    if (length >= LONG_TEXT) writeAscii(text, bytes, start);
    else for (let index = 0; index < length; index++) bytes[start + index] = text.charCodeAt(index);
    this.length = start + length;
  }

  /** Text that is known to need no escaping. */
  unescaped(text: string): void {
    if (text.length < LONG_TEXT || this.lastByte > 0) this.text(text, AS_IT_IS);
    else this.utf8(text);
  }

  /** Escapes text for a place. It gives what it found, as `NEEDS_NO_ESCAPES` and `IS_ASCII`, or else 0. */
  text(text: string, place: number): number {
    const start = this.length;
    const { length } = text;
    if (length >= 2 * LONG_TEXT && this.lastByte === 0 && !mayNeedEscapes(text, place)) {
      return this.utf8(text) === length ? NEEDS_NO_ESCAPES | IS_ASCII : NEEDS_NO_ESCAPES;
    }
    if (start + length > this.capacity) this.grow(length);
    const { bytes } = this;
    for (let index = 0; index < length; index++) {
      const code = text.charCodeAt(index);
      if (code > 127 || (SPECIAL_IN[code] & place) !== 0) {
        this.length = start + index;
        this.mixedText(text, index, place);
        return 0;
      }
      bytes[start + index] = code;
    }
    this.length = start + length;
    return NEEDS_NO_ESCAPES | IS_ASCII;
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

  /** The bytes in their encoding, after a prolog that could only be known at the end. */
  finish(prolog: string): Buffer {
    const bodyEnd = this.length;
    this.text(prolog, AS_IT_IS);
    const prologEnd = this.length;
    const { bytes, encoding } = this;
    const bodyLength = this.applyCuts(bodyEnd);
    const result = allocateBytes(prologEnd - bodyEnd + bodyLength);
    for (let at = bodyEnd; at < prologEnd; at++) result[at - bodyEnd] = bytes[at];
    copyBytes(bytes, bodyLength, result, prologEnd - bodyEnd);
    if (this.capacity <= KEPT_CAPACITY) spare = { bytes, view: this.view };
    if (encoding === UTF_8 || this.lastByte > 0) return result;
    return encoding.encode(replaceUnencodable(UTF_8.decodeLoosely(result), encoding, (code) => `&#${code};`));
  }

  private applyCuts(end: number): number {
    const { cuts, bytes } = this;
    if (cuts.length === 0) return end;
    let kept = cuts[0];
    let from = cuts[1];
    for (let index = 2; index <= cuts.length; index += 2) {
      const until = index < cuts.length ? cuts[index] : end;
      if (until - from >= LONG_TEXT) bytes.copyWithin(kept, from, until);
      else for (let at = from; at < until; at++) bytes[kept + at - from] = bytes[at];
      kept += Math.max(0, until - from);
      if (index < cuts.length) from = Math.max(from, cuts[index + 1]);
    }
    return kept;
  }

  private utf8(text: string): number {
    if (this.length + 3 * text.length > this.capacity) {
      const size = utf8Length(text);
      if (this.length + size > this.capacity) this.grow(size);
    }
    const written = writeUtf8(text, this.bytes, this.length);
    this.length += written;
    return written;
  }

  private mixedText(text: string, from: number, place: number): void {
    const { length } = text;
    let { bytes, length: at } = this;
    for (let index = from; index < length; index++) {
      let code = text.charCodeAt(index);
      if (code < 128 && (SPECIAL_IN[code] & place) === 0) {
        bytes[at++] = code;
        continue;
      }
      if (code >= 0xd800) {
        code = text.codePointAt(index) as number;
        if (code > 0xffff) index++;
        else if (code <= 0xdfff || code >= 0xfffe) code = REPLACEMENT;
      }
      this.length = at;
      if (at + length - index + SLACK > this.capacity) this.grow(length - index + SLACK);
      const reference = code < 128 ? referenceTo(code) : undefined;
      if (reference !== undefined) this.ascii(reference);
      else this.character(code < 128 ? REPLACEMENT : code);
      ({ bytes, length: at } = this);
    }
    this.length = at;
  }

  /** A character beyond ASCII, for which there is room. */
  private character(code: number): void {
    const { bytes } = this;
    if (code <= this.lastByte) bytes[this.length++] = code;
    else if (this.lastByte > 0) this.ascii(`&#${code};`);
    else {
      const following = code < 0x800 ? 1 : code < 0x10000 ? 2 : 3;
      bytes[this.length++] = (0xff80 >> following) | (code >> (6 * following));
      for (let shift = 6 * (following - 1); shift >= 0; shift -= 6)
        bytes[this.length++] = 0x80 | ((code >> shift) & 63);
    }
  }

  private grow(extra: number): void {
    const { length, budget } = this;
    budget.checkLength(length + extra - SLACK);
    budget.spend((length + extra) >> 5);
    const { bytes, view } = allocate(Math.max(Math.min(this.capacity * 2, budget.maxSize + SLACK), length + extra));
    copyBytes(this.bytes, length, bytes, 0);
    this.bytes = bytes;
    this.view = view;
    this.capacity = bytes.length - SLACK;
  }
}
