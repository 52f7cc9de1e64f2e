import { LRUCache } from "lru-cache";
import type { Resolver } from "../../../engine/resources/resolver.js";
import { RecentKeys } from "../../shared/recent-keys.js";
import type { Page } from "./page.js";

const ENTRY_OVERHEAD = 1000;
/** The part of the budget for pages that have been asked for only once. */
const TRIAL_SHARE = 1 / 16;
/** The trial part is filled anew at most this often. Each page that dies there brings a full collection nearer. */
const TRIAL_MS = 10_000;

/** A small page may be a slice of a larger buffer, all of which it keeps alive. */
function weigh({ body, compressedSize, dependencies }: Page, key: string): number {
  const overhead = key.length * 2 + dependencies.size + ENTRY_OVERHEAD;
  return body.bytes.buffer.byteLength + compressedSize + overhead;
}

/**
 * Finished pages, within a budget of bytes. This is a segmented LRU: a new page is kept on trial, in a small part of
 * the budget, and moves to the rest when it is asked for again. So addresses that come once displace nothing in use.
 */
export class PageCache {
  private readonly kept: LRUCache<string, Page>;
  private readonly onTrial: LRUCache<string, Page>;
  /** The keys of pages that got no trial, or whose trial ran out. If one comes again, it is in use after all. */
  private readonly dismissed = new RecentKeys();
  /** The one page that is on trial among the kept ones, because it is larger than the whole trial part. */
  private oversizedKey: string | undefined = undefined;
  private busyUntil = 0;

  constructor(budget: number) {
    const trialBudget = Math.ceil(budget * TRIAL_SHARE);
    this.kept = new LRUCache({ maxSize: Math.max(1, budget - trialBudget), sizeCalculation: weigh });
    this.onTrial = new LRUCache({
      maxSize: trialBudget,
      sizeCalculation: weigh,
      dispose: (_page, key, reason) => {
        if (reason === "evict") this.dismissed.add(key);
      },
    });
  }

  /** The cached page, if it is still current. */
  find(key: string, resolver: Resolver): Page | undefined {
    if (key === this.oversizedKey) this.oversizedKey = undefined;
    let page = this.kept.get(key);
    if (page === undefined) {
      page = this.onTrial.peek(key);
      if (page !== undefined) this.keep(key, page);
    }
    return page?.isCurrent(resolver) ? page : undefined;
  }

  store(key: string, page: Page): void {
    const isInUse = this.kept.has(key) || this.dismissed.delete(key);
    const size = weigh(page, key);
    if (isInUse) this.keep(key, page);
    else if (size > this.onTrial.maxSize) this.tryOversized(key, page);
    else if (this.admits(size)) this.onTrial.set(key, page);
    else this.dismissed.add(key);
    // V8 makes a function that is assigned to a property in the old generation, where it would keep the page alive.
    page.body.onGrow = this.reweigh.bind(this, key, page);
  }

  /** The cache weighs a page only when it is put in. */
  private reweigh(key: string, page: Page, addedBytes: number): void {
    page.compressedSize += addedBytes;
    const cache = [this.kept, this.onTrial].find((each) => each.peek(key) === page);
    cache?.delete(key);
    cache?.set(key, page);
  }

  /** A token bucket. */
  private admits(size: number): boolean {
    const now = performance.now();
    const full = Math.max(this.busyUntil, now) + (TRIAL_MS * size) / this.onTrial.maxSize;
    if (full > now + TRIAL_MS) return false;
    this.busyUntil = full;
    return true;
  }

  private tryOversized(key: string, page: Page): void {
    if (this.oversizedKey !== undefined) {
      this.kept.delete(this.oversizedKey);
      this.dismissed.add(this.oversizedKey);
    }
    this.oversizedKey = key;
    this.keep(key, page);
  }

  private keep(key: string, page: Page): void {
    this.onTrial.delete(key);
    this.kept.set(key, page);
  }
}
