import type { Encoding } from "../../encoding/index.js";

/** Up to this many bytes, storing four at a time is quicker than a call that copies them all. */
const SHORT_PIECE = 48;
const NO_WORDS: readonly number[] = [0].slice(1);

/** Constant text or markup. It keeps the bytes that it was first written as, and later results copy those. */
export class Piece {
  /** The text, for a piece that is written as it stands. */
  readonly text: string;
  /** The encoding of its bytes, or null until it has been written. */
  encoding: Encoding | null = null;
  length = 0;
  /** The bytes of a short piece, four to a number. */
  words = NO_WORDS;
  /** The bytes of a long piece. */
  bytes: Uint8Array | null = null;

  constructor(text = "") {
    this.text = text;
  }

  /** Copies its bytes from a buffer, which must have three more after them. */
  keep(source: DataView, start: number, end: number, encoding: Encoding): void {
    const length = end - start;
    const words: number[] = [];
    if (length <= SHORT_PIECE) for (let at = start; at < end; at += 4) words.push(source.getInt32(at, true));
    this.words = words;
    this.bytes =
      length <= SHORT_PIECE ? null : new Uint8Array(source.buffer, source.byteOffset + start, length).slice();
    this.length = length;
    this.encoding = encoding;
  }
}
