import type { Location } from "../errors.js";
import { takeMemory } from "../memory.js";
import { NEWLINE, RETURN, withNormalLineEnds } from "./characters.js";
import { SourceText } from "./source-text.js";

/** A document that is kept as UTF-8 and never decoded as a whole. Its offsets count bytes. */
export class Utf8Source extends SourceText {
  readonly bytes: Buffer;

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
    return this.bytes.toString(undefined, start, end);
  }

  override withUri(uri: string): SourceText {
    return new Utf8Source(uri, this.bytes);
  }

  override locate(offset: number): Location {
    const { file, line, column = 1 } = super.locate(offset);
    takeMemory(column * 2);
    return { file, line, column: this.bytes.toString(undefined, offset - column + 1, offset).length + 1 };
  }

  protected override forEachLineEnd(visit: (nextLineStart: number) => void): void {
    const { bytes } = this;
    for (let at = 0; at < bytes.length; at++) {
      if (bytes[at] === NEWLINE || (bytes[at] === RETURN && bytes[at + 1] !== NEWLINE)) visit(at + 1);
    }
  }
}
