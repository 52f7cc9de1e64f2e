import { Semaphore } from "../../semaphore.js";
import { DatabaseError } from "../protocol.js";

export const LOCK_TIMEOUT_MS = 20_000;

export const lockTimeout = () => new DatabaseError("unavailable", "another connection has kept it locked for too long");

/** By file. There are only as many as there are configured databases. */
const queues = new Map<string, Semaphore>();

/**
 * SQLite admits one writer at a time. The writers of this process wait for their turn here, in order, so that they
 * need no child process until it comes. The turn lasts until `closing` aborts.
 */
export async function awaitTurnToWrite(file: string, closing: AbortController): Promise<void> {
  const queue = queues.get(file) ?? new Semaphore(1);
  queues.set(file, queue);
  const timer = setTimeout(() => closing.abort(lockTimeout()), LOCK_TIMEOUT_MS);
  await queue.acquire(closing.signal).finally(() => clearTimeout(timer));
  if (closing.signal.aborted) queue.release();
  else closing.signal.addEventListener("abort", () => queue.release());
}
