import type { Encoding } from "../../encoding/index.js";

/** Up to this many bytes, storing eight at a time is quicker than a call that copies them all. */
const SHORT_PIECE = 160;
/** It is cut from an array of fractions, so that V8 gives it the layout of every other. */
const NO_WORDS: readonly number[] = [0.5].slice(1);

/** Constant text or markup. It keeps the bytes that it was first written as, and later results copy those. */
export class Piece {
  /** The text, for a piece that is written as it stands. */
  readonly text: string;
  /** The encoding of its bytes, or null until it has been written. */
  encoding: Encoding | null = null;
  length = 0;
  /** The bytes of a short piece, eight to a number. */
  words = NO_WORDS;
  /** The bytes of a long piece. */
  bytes: Uint8Array | null = null;

  constructor(text = "") {
    this.text = text;
  }

  /** Copies its bytes from a buffer, which must have seven more after them. */
  keep(source: DataView, start: number, end: number, encoding: Encoding): void {
    const length = end - start;
    const words = NO_WORDS.slice();
    if (length <= SHORT_PIECE) for (let at = start; at < end; at += 8) words.push(source.getFloat64(at, true));
    // A NaN does not keep its bits.
    const hasWords = length <= SHORT_PIECE && !words.includes(Number.NaN);
    this.words = words;
    this.bytes = hasWords ? null : new Uint8Array(source.buffer, source.byteOffset + start, length).slice();
    this.length = length;
    this.encoding = encoding;
  }
}
