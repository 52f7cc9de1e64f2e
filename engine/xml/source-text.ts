import type { Location } from "../errors.js";
import { takeMemory } from "../memory.js";
import { fileOf } from "../platform.js";

/** The decoded text of a document or external entity, which turns offsets into lines and columns. */
export class SourceText {
  /** An absolute URL, or "" for text with no address. */
  readonly uri: string;
  private readonly decoded: string;
  private lineStarts: Uint32Array | undefined = undefined;

  constructor(uri: string, text = "") {
    this.uri = uri;
    this.decoded = text;
  }

  get text(): string {
    return this.decoded;
  }

  /** The offset of the end. Prefer it to `text.length`, which may have to decode the text. */
  get size(): number {
    return this.decoded.length;
  }

  /** The same text at another address. */
  withUri(uri: string): SourceText {
    return new SourceText(uri, this.decoded);
  }

  locate(offset: number): Location {
    const file = this.uri === "" ? undefined : fileOf(this.uri);
    if (this.size === 0) return { file };
    this.lineStarts ??= this.findLineStarts();
    let low = 0;
    let high = this.lineStarts.length;
    while (high - low > 1) {
      const middle = (low + high) >>> 1;
      if (this.lineStarts[middle] <= offset) low = middle;
      else high = middle;
    }
    return { file, line: low + 1, column: this.lengthOf(this.lineStarts[low], offset) + 1 };
  }

  /** The characters between two offsets. */
  protected lengthOf(start: number, end: number): number {
    return end - start;
  }

  protected forEachLineEnd(visit: (nextLineStart: number) => void): void {
    const lineEnd = /\r\n?|\n/g;
    while (lineEnd.test(this.decoded)) visit(lineEnd.lastIndex);
  }

  /** The lines are counted first and kept in a typed array, since a text may be nothing but line ends. */
  private findLineStarts(): Uint32Array {
    let lines = 1;
    this.forEachLineEnd(() => lines++);
    takeMemory(lines * Uint32Array.BYTES_PER_ELEMENT);
    const starts = new Uint32Array(lines);
    let line = 1;
    this.forEachLineEnd((start) => {
      starts[line++] = start;
    });
    return starts;
  }
}
