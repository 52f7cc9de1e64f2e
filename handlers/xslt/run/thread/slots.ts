import { HttpError, RETRY_AFTER } from "../../../core/http-error.js";

/**
 * Says which job gets a thread next. A job that may write to a database can wait long for its lock, so such jobs
 * leave one thread to the others. The queue is not piscina's, which stands still when its last thread has been ended.
 */
export class Slots {
  private running = 0;
  private writers = 0;
  /** For each waiting job, the function that starts it, and whether it may write. */
  private readonly queue = new Map<() => void, boolean>();

  constructor(
    private readonly threads: number,
    private readonly maxQueue: number,
  ) {}

  /** Rejects with 503 if the queue is full, and with the signal's reason if that aborts first. */
  async take(mayWrite: boolean, signal: AbortSignal): Promise<void> {
    if (this.tryTake(mayWrite)) return;
    if (this.queue.size >= this.maxQueue) {
      const message = `the server is busy: more slow pages are waiting than MaxQueue (${this.maxQueue})`;
      throw new HttpError(503, message, { expose: true, headers: RETRY_AFTER });
    }
    return new Promise((start, reject) => {
      this.queue.set(start, mayWrite);
      signal.addEventListener("abort", () => this.queue.delete(start) && reject(signal.reason));
    });
  }

  release(mayWrite: boolean): void {
    this.running--;
    if (mayWrite) this.writers--;
    for (const [start, writes] of this.queue) {
      if (!this.tryTake(writes)) continue;
      this.queue.delete(start);
      start();
    }
  }

  private tryTake(mayWrite: boolean): boolean {
    if (this.running === this.threads || (mayWrite && this.writers === Math.max(1, this.threads - 1))) return false;
    this.running++;
    if (mayWrite) this.writers++;
    return true;
  }
}
