const bare = (name: string) => name.toLowerCase().replace(/[-_.]/g, "");

/** How many characters differ between the start and the end that two names share. Two swapped ones count as one. */
function difference(a: string, b: string): number {
  const shorter = Math.min(a.length, b.length);
  let start = 0;
  while (start < shorter && a[start] === b[start]) start++;
  let end = 0;
  while (start + end < shorter && a.at(-1 - end) === b.at(-1 - end)) end++;
  const length = Math.max(a.length, b.length) - start - end;
  return length === 2 && a[start] === b[start + 1] && a[start + 1] === b[start] ? 1 : length;
}

/** ` Did you mean "X"?` for the name that looks most like a mistyped one, or "" if none does. `prefix` goes before it. */
export function didYouMean(typed: string, names: Iterable<string>, prefix = ""): string {
  const wrong = bare(typed);
  let nearest: string | undefined;
  let allowed = wrong.length < 3 ? 0 : Math.max(1, Math.floor(wrong.length / 4));
  for (const name of names) {
    const count = difference(wrong, bare(name));
    if (count <= allowed) [nearest, allowed] = [name, count - 1];
  }
  return nearest === undefined ? "" : ` Did you mean "${prefix}${nearest}"?`;
}
