/**
 * The work left until the running transform next asks its watchdog; one unit is about one node visited.
 * Transforms are synchronous, so one counter serves a thread, and code that knows no run can count too.
 * Only loops that hold a `Budget` look whether it has run out.
 */
export const meter = { fuel: 0 };

/** About this many characters are scanned in the time that it takes to visit a node. */
export const CHARACTERS_PER_UNIT = 32;

export function countCharacters(length: number): void {
  meter.fuel -= (length / CHARACTERS_PER_UNIT) | 0;
}
