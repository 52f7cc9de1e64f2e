import type { Budget } from "../../budget.js";
import { flattened } from "../../strings.js";
import { ByteBuffer } from "../encoding/byte-buffer.js";
import { UNESCAPED } from "../encoding/escape.js";
import type { LiteralText } from "../encoding/literal-text.js";
import { NodeText } from "../encoding/node-text.js";
import { Piece } from "../encoding/piece.js";
import { type Output, type TextSource, textFrom, writeLiterals } from "../output.js";
import type { Format } from "./format.js";
import type { LiteralElement } from "./literals.js";

/** Pieces are joined at this many characters, so that the collector finds them dead while they are young. */
const CHUNK_LENGTH = 32 * 1024;

/** Passes on only the text of a result. */
abstract class TextOutput implements Output {
  depth = 0;
  readonly isData = false;

  abstract text(value: TextSource): void;

  startElement(): void {
    this.depth++;
  }

  startLiteral(): void {
    this.depth++;
  }

  literalElement({ content }: LiteralElement, values: readonly TextSource[], first: number): void {
    writeLiterals(content, this, values, first);
  }

  endElement(): void {
    this.depth--;
  }

  attribute(): boolean {
    return true;
  }

  literalAttribute(): boolean {
    return true;
  }

  namespace(): boolean {
    return true;
  }

  literalText({ text }: LiteralText): void {
    this.text(text);
  }

  raw(source: TextSource): void {
    this.text(source);
  }

  comment(): void {}

  instruction(): void {}
}

/** Makes a string: the content of an attribute or a message, or the text method's result in another encoding than UTF-8. */
export class TextWriter extends TextOutput {
  private head = "";
  private tail = "";
  private readonly budget: Budget;

  constructor(budget: Budget) {
    super();
    this.budget = budget;
  }

  text(value: TextSource): void {
    this.tail += textFrom(value);
    if (this.tail.length > CHUNK_LENGTH) this.settle();
  }

  finish(): string {
    return this.budget.made(this.head + this.tail);
  }

  private settle(): void {
    this.budget.checkLength(this.head.length + this.tail.length);
    this.head += flattened(this.budget.made(this.tail));
    this.tail = "";
  }
}

const NO_PROLOG = new Piece();

/** Writes the text method's result in UTF-8. */
export class Utf8Writer extends TextOutput {
  private readonly buffer: ByteBuffer;
  private readonly nodeText: NodeText;

  constructor({ encoding, literals }: Format, budget: Budget) {
    super();
    this.buffer = new ByteBuffer(encoding, literals, budget);
    this.nodeText = new NodeText(this.buffer);
  }

  text(value: TextSource): void {
    this.nodeText.write(value, UNESCAPED);
  }

  override literalText(literal: LiteralText): void {
    this.buffer.piece(literal.unescaped);
  }

  finish(): Buffer {
    return this.buffer.finish(NO_PROLOG);
  }
}
