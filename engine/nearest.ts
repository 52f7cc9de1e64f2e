/** The number of insertions, deletions, changes and swaps of neighbours that turn one word into another. */
function distance(a: string, b: string): number {
  const rows = [Array.from({ length: b.length + 1 }, (_, j) => j)];
  for (let i = 1; i <= a.length; i++) {
    const row = [i];
    for (let j = 1; j <= b.length; j++) {
      row[j] = Math.min(rows[i - 1][j] + 1, row[j - 1] + 1, rows[i - 1][j - 1] + (a[i - 1] === b[j - 1] ? 0 : 1));
      if (i > 1 && j > 1 && a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1]) {
        row[j] = Math.min(row[j], rows[i - 2][j - 2] + 1);
      }
    }
    rows.push(row);
  }
  return rows[a.length][b.length];
}

/** ` Did you mean "X"?` for the nearest of `names`, or nothing if none is near. */
export function didYouMean(wrong: string, names: Iterable<string>): string {
  const typed = wrong.slice(0, 100).toLowerCase();
  let nearest: string | undefined;
  let least = Number.POSITIVE_INFINITY;
  for (const name of names) {
    const right = name.toLowerCase();
    const steps = distance(typed, right);
    const overlaps = Math.min(typed.length, right.length) > 3 && (right.includes(typed) || typed.includes(right));
    if (steps < least && (overlaps || steps <= Math.max(1, typed.length / 3))) [nearest, least] = [name, steps];
  }
  return nearest === undefined ? "" : ` Did you mean "${nearest}"?`;
}
