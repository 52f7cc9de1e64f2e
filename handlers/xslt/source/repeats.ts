import { hash } from "node:crypto";
import { crc32 } from "node:zlib";
import { LRUCache } from "lru-cache";

const REMEMBERED = 1000;
/** Once a source has been new this often in a row, only one answer in so many is looked at. */
const STREAK = 8;

/**
 * Notices a source that is new each time, such as a page with a clock or a token in it. Hashing it, and caching its
 * trees and pages, would take a tenth of its time, and no request would gain by it.
 */
export class Repeats {
  /** The keys are checksums, which are only hints: a false match costs a hash and a cache entry. */
  private readonly streaks = new LRUCache<number, number>({ max: REMEMBERED });
  private readonly contents = new LRUCache<number, true>({ max: REMEMBERED });

  /** A hash of the content, if that is the first at its address or is seen to have come before. */
  digestIfRepeating(uri: string, bytes: Uint8Array): string | undefined {
    const address = crc32(uri);
    const streak = this.streaks.get(address) ?? 0;
    const isLookedAt = streak < STREAK || streak % STREAK === 0;
    const isRepeat = isLookedAt && this.hasComeBefore(crc32(bytes));
    this.streaks.set(address, isRepeat ? 1 : streak + 1);
    return isRepeat || streak === 0 ? hash("sha256", bytes, "base64") : undefined;
  }

  private hasComeBefore(checksum: number): boolean {
    if (this.contents.get(checksum)) return true;
    this.contents.set(checksum, true);
    return false;
  }
}
