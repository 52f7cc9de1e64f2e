import { hash } from "node:crypto";
import { crc32 } from "node:zlib";
import { LRUCache } from "lru-cache";

const REMEMBERED = 1000;

/**
 * Notices a source that is new each time, such as a page with a clock or a token in it. Hashing it, and caching its
 * trees and pages, would take a tenth of its time, and no request would gain by it.
 */
export class Repeats {
  /** These hold checksums, which are only hints: a false match costs a hash and a cache entry. */
  private readonly uris = new LRUCache<number, true>({ max: REMEMBERED });
  private readonly contents = new LRUCache<number, true>({ max: REMEMBERED });

  /** A hash of the content, if that is the first at its address or has come before. */
  digestIfRepeating(uri: string, bytes: Uint8Array): string | undefined {
    const isLikely = !isNewIn(this.contents, crc32(bytes)) || isNewIn(this.uris, crc32(uri));
    return isLikely ? hash("sha256", bytes, "base64") : undefined;
  }
}

function isNewIn(known: LRUCache<number, true>, checksum: number): boolean {
  if (known.get(checksum)) return false;
  known.set(checksum, true);
  return true;
}
