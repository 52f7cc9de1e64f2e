import { LRUCache } from "lru-cache";
import type { Fetched } from "./fetch.js";

const ENTRY_OVERHEAD = 500;

const isFresh = (fetched: Fetched) => performance.now() < fetched.freshUntil;

/** Fetched resources with their validators, within a budget of bytes. */
export class DownloadCache {
  private readonly entries: LRUCache<string, Fetched>;
  private readonly refreshing = new Map<string, Promise<unknown>>();

  constructor(budget: number) {
    this.entries = new LRUCache({
      maxSize: Math.max(1, Math.floor(budget)),
      sizeCalculation: ({ download }, key) => download.bytes.buffer.byteLength + key.length * 2 + ENTRY_OVERHEAD,
    });
  }

  /** What may be used without asking its server. */
  fresh(key: string): Fetched | undefined {
    const fetched = this.entries.get(key);
    return fetched !== undefined && isFresh(fetched) ? fetched : undefined;
  }

  /** Fetches or revalidates a resource. When a busy one grows stale, one request does that for all (single flight). */
  async refresh(key: string, fetch: (stale?: Fetched) => Promise<Fetched>): Promise<Fetched> {
    const other = this.refreshing.get(key);
    const shared = other && (await other.then(() => this.fresh(key)));
    if (shared) return shared;
    const stale = this.entries.get(key);
    const fetching = fetch(stale).then((fetched) => {
      this.entries.set(key, fetched.isStorable ? fetched : undefined);
      return fetched;
    });
    if (stale !== undefined && stale.lifetime > 0 && other === undefined) {
      const done = () => this.refreshing.delete(key);
      this.refreshing.set(key, fetching.then(done, done));
    }
    return fetching;
  }
}
