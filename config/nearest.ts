import { distance } from "fastest-levenshtein";

const MAX_TYPED_LENGTH = 100;
const lettersOf = (word: string) => [...word].sort().join("");

/** Gives ` Did you mean "X"?` for the nearest of `names`, or nothing if none is near. */
export function didYouMean(wrong: string, names: Iterable<string>): string {
  const typed = wrong.slice(0, MAX_TYPED_LENGTH).toLowerCase();
  let nearest: string | undefined;
  let least = Number.POSITIVE_INFINITY;
  for (const name of names) {
    const right = name.toLowerCase();
    // Two swapped letters are one slip, but count as two edits.
    const slips = distance(typed, right) - Number(lettersOf(typed) === lettersOf(right));
    const overlaps = Math.min(typed.length, right.length) > 3 && (right.includes(typed) || typed.includes(right));
    if (slips < least && (overlaps || slips <= Math.max(1, typed.length / 3))) [nearest, least] = [name, slips];
  }
  return nearest === undefined ? "" : ` Did you mean "${nearest}"?`;
}
