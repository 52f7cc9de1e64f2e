import { crc32 } from "node:zlib";

const SLOTS = 2048;

/**
 * A set of hints in a fixed 24 KiB, however many and long the keys that clients choose. It is a direct-mapped table
 * of hashes, so a key may be forgotten early, and on rare occasions one is taken for another.
 */
export class RecentKeys {
  private readonly hashes = new Uint32Array(SLOTS);
  /** On the clock of `performance.now()`. */
  private readonly expiries = new Float64Array(SLOTS);
  /** Most of these sets stay empty, and then need no hash. */
  private wasUsed = false;

  constructor(private readonly lifetimeMs = Number.POSITIVE_INFINITY) {}

  has(key: string): boolean {
    return this.slotOf(key) !== undefined;
  }

  add(key: string): void {
    const hash = crc32(key);
    this.hashes[hash % SLOTS] = hash;
    this.expiries[hash % SLOTS] = performance.now() + this.lifetimeMs;
    this.wasUsed = true;
  }

  /** Returns whether the key was there. */
  delete(key: string): boolean {
    const slot = this.slotOf(key);
    if (slot !== undefined) this.expiries[slot] = 0;
    return slot !== undefined;
  }

  private slotOf(key: string): number | undefined {
    if (!this.wasUsed) return undefined;
    const hash = crc32(key);
    const slot = hash % SLOTS;
    return this.hashes[slot] === hash && performance.now() < this.expiries[slot] ? slot : undefined;
  }
}
