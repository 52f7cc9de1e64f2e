/** Lets a fixed number of holders in at once. The others wait in the order in which they came. */
export class Semaphore {
  private readonly queue = new Set<() => void>();
  private free: number;

  constructor(places: number) {
    this.free = places;
  }

  get isFull(): boolean {
    return this.free === 0;
  }

  get waiting(): number {
    return this.queue.size;
  }

  /** Resolves when the caller has a place, which it must `release`. Rejects if the signal aborts first. */
  async acquire(signal: AbortSignal): Promise<void> {
    signal.throwIfAborted();
    if (this.free > 0) {
      this.free--;
      return;
    }
    return new Promise((resolve, reject) => {
      this.queue.add(resolve);
      signal.addEventListener("abort", () => this.queue.delete(resolve) && reject(signal.reason), { once: true });
    });
  }

  release(): void {
    const [next] = this.queue;
    if (this.queue.delete(next)) next();
    else this.free++;
  }
}
