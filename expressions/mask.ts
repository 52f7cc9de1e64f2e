/** The positions of a text, so that `?` stands for one character even outside the Basic Multilingual Plane. */
const characters = (text: string): ArrayLike<string> => (/[\ud800-\udbff]/.test(text) ? [...text] : text);

function standsAt(piece: readonly string[], text: ArrayLike<string>, start: number): boolean {
  return piece.every((character, i) => character === "?" || character === text[start + i]);
}

/** Finds the end of a piece's first occurrence in one pass, keeping a bit for each prefix that still matches. */
function finder(piece: readonly string[]): (text: ArrayLike<string>, from: number, to: number) => number {
  const bits = new Map<string, bigint>();
  for (const [i, character] of piece.entries()) bits.set(character, (bits.get(character) ?? 0n) | (1n << BigInt(i)));
  const any = bits.get("?") ?? 0n;
  const whole = 1n << BigInt(piece.length - 1);
  const literal = any === 0n ? piece.join("") : undefined;
  return (text, from, to) => {
    if (literal !== undefined && typeof text === "string") {
      const start = text.indexOf(literal, from);
      return start < 0 || start + literal.length > to ? -1 : start + literal.length;
    }
    let matching = 0n;
    for (let i = from; i < to; i++) {
      matching = ((matching << 1n) | 1n) & (any | (bits.get(text[i]) ?? 0n));
      if (matching & whole) return i + 1;
    }
    return -1;
  };
}

/** Compiles a wildcard mask over a whole text: `*` is any run of characters and `?` any one. It never backtracks. */
export function compileMask(mask: string, { ignoreCase = false } = {}): (text: string) => boolean {
  const pieces = (ignoreCase ? mask.toLowerCase() : mask).split("*").map((piece) => [...piece]);
  const first = pieces[0];
  const last = pieces.length > 1 ? pieces[pieces.length - 1] : undefined;
  const finders = pieces.slice(1, -1).flatMap((piece) => (piece.length > 0 ? [finder(piece)] : []));
  return (given) => {
    const text = characters(ignoreCase ? given.toLowerCase() : given);
    if (!last) return text.length === first.length && standsAt(first, text, 0);
    const end = text.length - last.length;
    if (end < first.length || !standsAt(first, text, 0) || !standsAt(last, text, end)) return false;
    let position = first.length;
    for (const find of finders) {
      position = find(text, position, end);
      if (position < 0) return false;
    }
    return true;
  };
}
