// Most of a page is small elements whose shape never changes, such as `<h2><a href="{link}">…</a></h2>`. The bytes
// between their values are copied from the first time, which makes the transform of a feed a third quicker.
import type { ByteBuffer } from "../encoding/byte-buffer.js";
import { IN_TEXT } from "../encoding/escape.js";
import type { NodeText, Span } from "../encoding/node-text.js";
import { Piece } from "../encoding/piece.js";
import type { TextSource } from "../output.js";

/** What the bytes of an element depend on, besides its values. */
export interface Surroundings {
  readonly format: object;
  readonly isHtml: boolean;
  readonly layoutState: number;
  readonly namespaces: string;
}

/** The bytes of a `LiteralElement`, with a hole for each of its values. */
export class Stencil {
  readonly surroundings: Surroundings;
  /** What it leaves as the `last` of its parent. */
  readonly last: number;
  /** The bytes before each hole, and after the last. */
  private readonly pieces: Piece[] = [];
  private readonly escapings: number[];

  /** The element has just been written from `start` on, with its values at `holes`. */
  constructor(buffer: ByteBuffer, start: number, holes: readonly Span[], surroundings: Surroundings, last: number) {
    this.surroundings = surroundings;
    this.last = last;
    this.escapings = holes.map(({ escaping }) => escaping);
    for (let index = 0; index <= holes.length; index++) {
      const piece = new Piece();
      buffer.record(piece, index === 0 ? start : holes[index - 1].end, holes[index]?.start);
      this.pieces.push(piece);
    }
  }

  fits(isHtml: boolean, layoutState: number, namespaces: string): boolean {
    const own = this.surroundings;
    return own.isHtml === isHtml && own.layoutState === layoutState && own.namespaces === namespaces;
  }

  /** Writes the element. If a text is empty it writes nothing and gives false, because the layout may then differ. */
  fill(values: readonly TextSource[], first: number, buffer: ByteBuffer, nodeText: NodeText): boolean {
    const { pieces, escapings } = this;
    const start = buffer.length;
    for (let index = 0; ; index++) {
      buffer.replay(pieces[index]);
      if (index === escapings.length) return true;
      const holeStart = buffer.length;
      nodeText.write(values[first + index], escapings[index]);
      if (buffer.length === holeStart && escapings[index] === IN_TEXT) break;
    }
    buffer.length = start;
    return false;
  }
}
