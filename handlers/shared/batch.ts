import { setImmediate } from "node:timers/promises";

let batch: Promise<void> | undefined;

/**
 * Resolves for all of this turn's callers at once, so that their requests take each later step together: all parse,
 * then all compress, then all write. A step's code is then still in the processor's cache, which saves a busy server
 * a tenth of its time or more.
 */
export function joinBatch(): Promise<void> {
  batch ??= setImmediate().then(() => {
    batch = undefined;
  });
  return batch;
}
