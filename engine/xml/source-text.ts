import type { Location } from "../errors.js";
import { fileOf } from "../resources/uri.js";

/** The decoded text of a document or external entity, which turns offsets into lines and columns. */
export class SourceText {
  /** An absolute URL, or "" for text with no address. */
  readonly uri: string;
  readonly text: string;
  private lineStarts: number[] | undefined = undefined;

  constructor(uri: string, text = "") {
    this.uri = uri;
    this.text = text;
  }

  locate(offset: number): Location {
    const file = this.uri === "" ? undefined : fileOf(this.uri);
    if (this.text === "") return { file };
    this.lineStarts ??= [0, ...Array.from(this.text.matchAll(/\r\n?|\n/g), (end) => end.index + end[0].length)];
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
