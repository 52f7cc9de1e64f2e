import type { Budget } from "../xpath/runtime/budget.js";

/** Pieces are joined at this many characters, so that the collector finds them dead while they are young. */
export const CHUNK_LENGTH = 32 * 1024;

/** A long text that grows at its end. Stretches of it can be taken back later. */
export class TextBuffer {
  /** The latest part. Writers append to it, and call `settle` when it is longer than `CHUNK_LENGTH`. */
  tail = "";
  private head = "";
  private cuts: [start: number, end: number][] | null = null;
  private readonly budget: Budget;

  constructor(budget: Budget) {
    this.budget = budget;
  }

  get length(): number {
    return this.head.length + this.tail.length;
  }

  append(text: string): void {
    this.tail += text;
    if (this.tail.length > CHUNK_LENGTH) this.settle();
  }

  settle(): void {
    this.budget.checkLength(this.length);
    this.budget.spend(this.tail.length >> 5);
    // Reading a number from a rope makes V8 flatten it.
    Number(this.tail);
    this.head += this.tail;
    this.tail = "";
  }

  cut(start: number, end: number): void {
    this.cuts ??= [];
    this.cuts.push([start, end]);
  }

  finish(): string {
    this.budget.checkLength(this.length);
    const whole = this.head + this.tail;
    if (this.cuts === null) return whole;
    let kept = "";
    let from = 0;
    for (const [start, end] of this.cuts.sort((a, b) => a[0] - b[0])) {
      if (start > from) kept += whole.slice(from, start);
      from = Math.max(from, end);
    }
    return kept + whole.slice(from);
  }
}
