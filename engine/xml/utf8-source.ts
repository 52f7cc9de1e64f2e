import { decodeValidUtf8 } from "../encoding/index.js";
import { NEWLINE, RETURN, withNormalLineEnds } from "./characters.js";
import { SourceText } from "./source-text.js";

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
  /** The length of the text before each block, as far as that has been needed. */
  private readonly blockStarts = [0];

  constructor(uri: string, bytes: Buffer) {
    super(uri);
    this.bytes = bytes;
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

  private lengthBefore(offset: number): number {
    const { bytes, blockStarts } = this;
    const block = Math.floor(offset / BLOCK_SIZE);
    for (let last = blockStarts.length - 1; last < block; last++) {
      blockStarts.push(blockStarts[last] + lengthBetween(bytes, last * BLOCK_SIZE, (last + 1) * BLOCK_SIZE));
    }
    return blockStarts[block] + lengthBetween(bytes, block * BLOCK_SIZE, offset);
  }
}
