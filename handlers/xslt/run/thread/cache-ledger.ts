import type { Worker } from "node:worker_threads";

/** Divides one share of `CacheSize` among the threads that are alive. A thread that works alone may use all of it. */
export class CacheLedger {
  private readonly kept = new Map<Worker, number>();

  constructor(private readonly size: number) {}

  /** How many of `wanted` bytes a thread may keep. One that has more than its part gives it up after its next job. */
  grant(thread: Worker, wanted: number): number {
    if (!this.kept.has(thread)) thread.once("exit", () => this.kept.delete(thread));
    this.kept.set(thread, 0);
    const free = [...this.kept.values()].reduce((left, bytes) => left - bytes, this.size);
    const granted = Math.min(wanted, free, this.size / this.kept.size);
    this.kept.set(thread, granted);
    return granted;
  }
}
