import { LRUCache } from "lru-cache";

const REMEMBERED = 1000;
/** A client chooses the address, so a long one is not kept. */
const MAX_URI_LENGTH = 300;

/**
 * Notices a source that is new each time, such as a page with a clock or a token in it. Caching its trees and pages
 * would cost memory and garbage collection, and no request would gain by it.
 */
export class Repeats {
  private readonly uris = new LRUCache<string, true>({ max: REMEMBERED });
  private readonly digests = new LRUCache<string, true>({ max: REMEMBERED });

  /** Whether this content is the first at its address, or has come before. */
  isLikelyToRepeat(uri: string, digest: string): boolean {
    if (this.digests.get(digest)) return true;
    this.digests.set(digest, true);
    if (uri.length > MAX_URI_LENGTH || this.uris.get(uri)) return false;
    this.uris.set(uri, true);
    return true;
  }
}
