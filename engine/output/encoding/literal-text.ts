import { IN_TEXT, UNESCAPED } from "./escape.js";
import { Piece } from "./piece.js";

/** Text that stands in a stylesheet, with its bytes for each way in which it has been written. */
export class LiteralText {
  readonly kind = "text";
  readonly text: string;
  /** Its bytes as the content of an element, and as they are. */
  readonly escaped: Piece;
  readonly unescaped: Piece;
  private others: Map<number | string, Piece> | undefined = undefined;

  constructor(text: string) {
    this.text = text;
    this.escaped = new Piece(text);
    this.unescaped = new Piece(text);
  }

  /** `way` is a way of escaping, "cdata", "script" or "style". */
  writtenAs(way: number | string): Piece {
    if (way === IN_TEXT || way === UNESCAPED) return way === IN_TEXT ? this.escaped : this.unescaped;
    this.others ??= new Map();
    let piece = this.others.get(way);
    if (piece === undefined) {
      piece = new Piece(this.text);
      this.others.set(way, piece);
    }
    return piece;
  }
}

/** Shorter text is encoded about as fast as it is looked up. */
export const LONG_LITERAL = 96;

/** The texts of one stylesheet. A long one is recognized when it reaches the result through a variable or parameter. */
export class LiteralTexts {
  private readonly byText = new Map<string, LiteralText>();
  /** Without this, a look-up would have to hash every long string that is written. */
  private readonly longLengths = new Set<number>();

  add(text: string): LiteralText {
    const literal = this.byText.get(text) ?? new LiteralText(text);
    this.byText.set(text, literal);
    if (text.length >= LONG_LITERAL) this.longLengths.add(text.length);
    return literal;
  }

  find(text: string): LiteralText | undefined {
    const { length } = text;
    return length >= LONG_LITERAL && this.longLengths.has(length) ? this.byText.get(text) : undefined;
  }
}
