import { decodeValidUtf8 } from "../encoding/index.js";
import { takeMemory } from "../memory.js";
import { NEWLINE, RETURN, withNormalLineEnds } from "./characters.js";
import { HAS_REFERENCE, IS_RESPELT, NOT_ASCII } from "./learnt.js";
import { unescapeText, unescapeValue } from "./scanner/references.js";
import { SourceText } from "./source-text.js";
import { decodeMostlyAscii } from "./utf8/mostly-ascii.js";

/** From this many bytes on, a document is kept as a table. That saves memory, but repeated transforms take 30% longer. */
export const TABLE_SIZE = 8_000_000;

/** Characters are counted once for each block of this size, so that a column is quick to find in a very long line. */
const BLOCK_SIZE = 256;

/** The length, as a JavaScript string, of the characters that start between two offsets. */
function lengthBetween(bytes: Uint8Array, start: number, end: number): number {
  let length = 0;
  for (let at = start; at < end; at++) {
    if (bytes[at] >= 0xf0) length += 2;
    else if (bytes[at] < 0x80 || bytes[at] >= 0xc0) length++;
  }
  return length;
}

/** A document that is kept as UTF-8 and never decoded as a whole. Its offsets count bytes. */
export class Utf8Source extends SourceText {
  readonly bytes: Buffer;
  readonly words: DataView;
  /** The bytes as Latin-1, once a value has been read. An ASCII value is a slice of this, which is cheaper than decoding. */
  private latin1: string | undefined = undefined;
  /** The length of the text before each block, as far as that has been needed. */
  private readonly blockStarts = [0];

  constructor(uri: string, bytes: Buffer) {
    super(uri);
    // Node's own buffers have two layouts, and code that meets both is slower. A view always has the same.
    this.bytes = bytes.subarray();
    this.words = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  }

  override get text(): string {
    return withNormalLineEnds(this.slice(0, this.size));
  }

  override get size(): number {
    return this.bytes.length;
  }

  /** The offsets must not be inside a character. Line ends stay as they are written. */
  slice(start: number, end: number): string {
    return decodeValidUtf8(this.bytes, start, end);
  }

  /** The value of text, or of an attribute that needs no DTD, whose bytes are of these kinds. See learnt.ts. */
  valueAt(start: number, end: number, kinds: number, isAttribute: boolean): string {
    const written = this.written(start, end, kinds);
    if ((kinds & (HAS_REFERENCE | IS_RESPELT)) === 0) return written;
    if (isAttribute) return unescapeValue(written);
    const text = (kinds & IS_RESPELT) === 0 ? written : withNormalLineEnds(written);
    return (kinds & HAS_REFERENCE) === 0 ? text : unescapeText(text);
  }

  /** As `slice`, but quicker for the many short values of a tree. */
  private written(start: number, end: number, kinds: number): string {
    if (this.latin1 === undefined) this.latin1 = this.size < TABLE_SIZE ? this.copyAsLatin1() : "";
    if ((kinds & NOT_ASCII) === 0 && this.latin1 !== "") return this.latin1.slice(start, end);
    takeMemory((end - start) * 2);
    return decodeMostlyAscii(this.words, this.latin1, start, end) ?? this.slice(start, end);
  }

  override withUri(uri: string): SourceText {
    return new Utf8Source(uri, this.bytes);
  }

  protected override forEachLineEnd(visit: (nextLineStart: number) => void): void {
    const { bytes } = this;
    for (let at = 0; at < bytes.length; at++) {
      if (bytes[at] === NEWLINE || (bytes[at] === RETURN && bytes[at + 1] !== NEWLINE)) visit(at + 1);
    }
  }

  protected override lengthOf(start: number, end: number): number {
    if (end - start < BLOCK_SIZE) return lengthBetween(this.bytes, start, end);
    return this.lengthBefore(end) - this.lengthBefore(start);
  }

  private copyAsLatin1(): string {
    takeMemory(this.size);
    return this.bytes.toString("latin1");
  }

  private lengthBefore(offset: number): number {
    const { bytes, blockStarts } = this;
    const block = Math.floor(offset / BLOCK_SIZE);
    for (let last = blockStarts.length - 1; last < block; last++) {
      blockStarts.push(blockStarts[last] + lengthBetween(bytes, last * BLOCK_SIZE, (last + 1) * BLOCK_SIZE));
    }
    return blockStarts[block] + lengthBetween(bytes, block * BLOCK_SIZE, offset);
  }
}
