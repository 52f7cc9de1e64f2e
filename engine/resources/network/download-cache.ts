import { LRUCache } from "lru-cache";
import type { AccessPolicy } from "../policy.js";
import type { Credentials, Download } from "./downloads.js";
import type { Fetched } from "./fetch.js";

/** Credentials are part of the key, so that one visitor's download never serves another. So are the limits. */
function keyOf(uri: string, { origins, maxSize }: AccessPolicy, credentials: Credentials | undefined): string {
  return JSON.stringify([uri, origins, maxSize, credentials]);
}

/** Downloads with their validators, within a budget of bytes. */
export class DownloadCache {
  private readonly entries: LRUCache<string, Fetched>;

  constructor(budget: number) {
    this.entries = new LRUCache({
      maxSize: Math.max(1, Math.floor(budget)),
      sizeCalculation: ({ download }, key) => download.size + key.length * 2 + 500,
    });
  }

  /** What may be used without asking its server. */
  fresh(uri: string, policy: AccessPolicy, credentials: Credentials | undefined): Download | undefined {
    const fetched = this.stored(uri, policy, credentials);
    return fetched !== undefined && performance.now() < fetched.freshUntil ? fetched.download : undefined;
  }

  stored(uri: string, policy: AccessPolicy, credentials: Credentials | undefined): Fetched | undefined {
    return this.entries.get(keyOf(uri, policy, credentials));
  }

  store(uri: string, policy: AccessPolicy, credentials: Credentials | undefined, fetched: Fetched): void {
    this.entries.set(keyOf(uri, policy, credentials), fetched.storable ? fetched : undefined);
  }
}
