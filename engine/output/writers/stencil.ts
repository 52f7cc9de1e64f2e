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
  /** This counts only if the element holds indentation. */
  readonly depth: number;
}

/** The parts of the serializer that a stencil writes to. */
export interface Target {
  readonly buffer: ByteBuffer;
  readonly nodeText: NodeText;
  /** The start and end of each indentation that later text may still take back. */
  readonly revocable: number[];
}

/** An element that has just been written: where it starts, where its values are, and its part of `revocable`. */
interface Written {
  readonly start: number;
  readonly holes: readonly Span[];
  readonly indents: readonly number[];
  readonly last: number;
}

/** The bytes of a `LiteralElement`, with a hole for each of its values. */
export class Stencil {
  readonly surroundings: Surroundings;
  /** What it leaves as the `last` of its parent. */
  readonly last: number;
  /** The bytes before each hole, and after the last. */
  private readonly pieces: Piece[] = [];
  private readonly escapings: number[];
  /** Where indentation starts and ends in each piece, or null if there is none. */
  private readonly indents: number[][] | null;

  private constructor(buffer: ByteBuffer, { start, holes, indents, last }: Written, surroundings: Surroundings) {
    this.surroundings = surroundings;
    this.last = last;
    this.escapings = holes.map(({ escaping }) => escaping);
    this.indents = indents.length === 0 ? null : [];
    for (let index = 0, next = 0; index <= holes.length; index++) {
      const piece = new Piece();
      const from = index === 0 ? start : holes[index - 1].end;
      buffer.record(piece, from, holes[index]?.start);
      this.pieces.push(piece);
      const own: number[] = [];
      while (next < indents.length && indents[next] <= from + piece.length) own.push(indents[next++] - from);
      this.indents?.push(own);
    }
  }

  /**
   * Watches `write` write an element by its events and give the parent's `last`. The result is null unless each value
   * has left one plain span.
   */
  static record(target: Target, holeCount: number, surroundings: Surroundings, write: () => number): Stencil | null {
    const { buffer, nodeText, revocable } = target;
    const start = buffer.length;
    const noted = revocable.length;
    const spans: Span[] = [];
    nodeText.spans = spans;
    const last = write();
    nodeText.spans = null;
    const indents = revocable.slice(noted);
    // The method may have added attributes of its own, and white space that is cut would move what follows it.
    const holes = holeCount === 0 ? [] : spans;
    const isMoved = holeCount + indents.length > 0 && buffer.hasCutFrom(start);
    return holes.length !== holeCount || isMoved
      ? null
      : new Stencil(buffer, { start, holes, indents, last }, surroundings);
  }

  fits(isHtml: boolean, layoutState: number, namespaces: string, depth: number): boolean {
    const own = this.surroundings;
    if (this.indents !== null && own.depth !== depth) return false;
    return own.isHtml === isHtml && own.layoutState === layoutState && own.namespaces === namespaces;
  }

  /** Writes the element. If a text is empty it writes nothing and gives false, because the layout may then differ. */
  fill(values: readonly TextSource[], first: number, { buffer, nodeText, revocable }: Target): boolean {
    const { pieces, escapings, indents } = this;
    const start = buffer.length;
    for (let index = 0; ; index++) {
      if (indents !== null) addOffsets(revocable, indents[index], buffer.length);
      buffer.replay(pieces[index]);
      if (index === escapings.length) return true;
      const holeStart = buffer.length;
      nodeText.write(values[first + index], escapings[index]);
      if (buffer.length === holeStart && escapings[index] === IN_TEXT) break;
    }
    buffer.length = start;
    while ((revocable.at(-1) ?? 0) > start) revocable.pop();
    return false;
  }
}

function addOffsets(list: number[], offsets: readonly number[], base: number): void {
  for (let index = 0; index < offsets.length; index++) list.push(base + offsets[index]);
}
