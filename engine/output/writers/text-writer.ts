import type { Budget } from "../../budget.js";
import { flattened } from "../../strings.js";
import { stringValue, type XmlNode } from "../../xml/tree.js";

import { type Output, writeLiterals } from "../output.js";
import type { LiteralElement, LiteralText } from "./literals.js";

/** Pieces are joined at this many characters, so that the collector finds them dead while they are young. */
const CHUNK_LENGTH = 32 * 1024;

/** Keeps only the text of a result: for the text method, and for the content of attributes and messages. */
export class TextWriter implements Output {
  depth = 0;
  readonly isData = false;
  private head = "";
  private tail = "";
  private readonly budget: Budget;

  constructor(budget: Budget) {
    this.budget = budget;
  }

  startElement(): void {
    this.depth++;
  }

  startLiteral(): void {
    this.depth++;
  }

  literalElement({ content }: LiteralElement): void {
    writeLiterals(content, this);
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

  copyAttribute(): boolean {
    return true;
  }

  namespace(): boolean {
    return true;
  }

  text(value: string): void {
    this.tail += value;
    if (this.tail.length > CHUNK_LENGTH) this.settle();
  }

  literalText({ text }: LiteralText): void {
    this.text(text);
  }

  textOf(node: XmlNode | null): void {
    if (node !== null) this.text(stringValue(node));
  }

  raw(value: string): void {
    this.text(value);
  }

  comment(): void {}

  instruction(): void {}

  finish(): string {
    return this.budget.made(this.head + this.tail);
  }

  private settle(): void {
    this.budget.checkLength(this.head.length + this.tail.length);
    this.head += flattened(this.budget.made(this.tail));
    this.tail = "";
  }
}
