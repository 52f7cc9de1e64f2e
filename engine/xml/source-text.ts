import type { Location } from "../errors.js";
import { takeMemory } from "../memory.js";
import { fileOf } from "../resources/uri.js";

/** Counted first and kept in a typed array, since a text may be nothing but line ends. */
function lineStartsOf(text: string): Uint32Array {
  const lineEnd = /\r\n?|\n/g;
  let lines = 1;
  while (lineEnd.test(text)) lines++;
  takeMemory(lines * Uint32Array.BYTES_PER_ELEMENT);
  const starts = new Uint32Array(lines);
  for (let line = 1; lineEnd.test(text); line++) starts[line] = lineEnd.lastIndex;
  return starts;
}

/** The decoded text of a document or external entity, which turns offsets into lines and columns. */
export class SourceText {
  /** An absolute URL, or "" for text with no address. */
  readonly uri: string;
  readonly text: string;
  private lineStarts: Uint32Array | undefined = undefined;

  constructor(uri: string, text = "") {
    this.uri = uri;
    this.text = text;
  }

  locate(offset: number): Location {
    const file = this.uri === "" ? undefined : fileOf(this.uri);
    if (this.text === "") return { file };
    this.lineStarts ??= lineStartsOf(this.text);
    let low = 0;
    let high = this.lineStarts.length;
    while (high - low > 1) {
      const middle = (low + high) >>> 1;
      if (this.lineStarts[middle] <= offset) low = middle;
      else high = middle;
    }
    return { file, line: low + 1, column: offset - this.lineStarts[low] + 1 };
  }
}
