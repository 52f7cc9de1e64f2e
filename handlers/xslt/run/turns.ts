import { setImmediate } from "node:timers/promises";

/**
 * Keeps the event loop fair when slow pages arrive together. Without this, each would use up its full try before any
 * other request is read. So once one has been interrupted, the rest get a short try, and then their full tries one by
 * one, with new requests served between.
 */
export class Turns {
  /** A try has been interrupted since the event loop last looked for new requests. */
  isCrowded = false;
  private last: Promise<void> = Promise.resolve();

  noteInterruption(): void {
    if (this.isCrowded) return;
    this.isCrowded = true;
    void setImmediate().then(() => {
      this.isCrowded = false;
    });
  }

  /** A new connection takes one round of the event loop to be accepted, and another to be read. */
  next(): Promise<void> {
    this.last = this.last.then(() => setImmediate()).then(() => setImmediate());
    return this.last;
  }
}
