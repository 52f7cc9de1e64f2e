import { LRUCache } from "lru-cache";

export const MAX_GUESSES = 10;
const WINDOW_MS = 60_000;
/** An entry takes about 200 bytes. When the table is full, the address that has been quiet longest is forgotten. */
const MAX_ADDRESSES = 20_000;

/** One IPv6 subscriber has a whole /64 network, so all of its addresses count as one. */
function networkOf(address: string): string {
  if (!address.includes(":")) return address;
  const [head, tail = []] = address.split("::").map((half) => half.match(/[^:]+/g) ?? []);
  const groups = [...head, ...Array<string>(Math.max(0, 8 - head.length - tail.length)).fill("0"), ...tail];
  return groups
    .slice(0, 4)
    .map((group) => Number.parseInt(group, 16))
    .join(":");
}

/**
 * Counts wrong passwords in a sliding window, and locks an address out for a minute after its tenth.
 * It counts by address and not by user, so that a stranger cannot lock a user out.
 */
export class GuessLimiter {
  /** The times of each network's recent wrong guesses, oldest first. */
  private readonly guesses = new LRUCache<string, number[]>({ max: MAX_ADDRESSES });

  /** The seconds until the address may try again, or 0 if it may now. */
  secondsLocked(address: string): number {
    const times = this.guesses.size === 0 ? undefined : this.guesses.get(networkOf(address));
    if (times === undefined || times.length < MAX_GUESSES) return 0;
    return Math.max(0, Math.ceil((times[times.length - 1] + WINDOW_MS - performance.now()) / 1000));
  }

  countWrongGuess(address: string): void {
    const [network, now] = [networkOf(address), performance.now()];
    const recent = (this.guesses.get(network) ?? []).filter((time) => time > now - WINDOW_MS);
    this.guesses.set(network, [...recent, now].slice(-MAX_GUESSES));
  }
}

export const createGuessLimiter = () => new GuessLimiter();
