import { stringValue, type XmlNode } from "../xml/tree.js";
import type { Budget } from "../xpath/runtime/budget.js";
import type { Output } from "./output.js";
import { TextBuffer } from "./text-buffer.js";

/** Keeps only the text of a result: for the text method, and for the content of attributes and messages. */
export class TextWriter implements Output {
  depth = 0;
  private readonly buffer: TextBuffer;

  constructor(budget: Budget) {
    this.buffer = new TextBuffer(budget);
  }

  startElement(): void {
    this.depth++;
  }

  startLiteral(): void {
    this.depth++;
  }

  endElement(): void {
    this.depth--;
  }

  attribute(): boolean {
    return true;
  }

  copyAttribute(): boolean {
    return true;
  }

  namespace(): boolean {
    return true;
  }

  text(value: string): void {
    this.buffer.append(value);
  }

  plain(value: string): void {
    this.buffer.append(value);
  }

  textOf(node: XmlNode | null): void {
    if (node !== null) this.buffer.append(stringValue(node));
  }

  raw(value: string): void {
    this.buffer.append(value);
  }

  comment(): void {}

  instruction(): void {}

  finish(): string {
    return this.buffer.finish();
  }
}
