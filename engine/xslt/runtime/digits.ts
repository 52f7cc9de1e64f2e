/** ASCII digits in the family that starts at `zero`. */
export function inFamily(digits: string, zero: string): string {
  if (zero === "0") return digits;
  const base = zero.codePointAt(0) ?? 48;
  return digits.replace(/\d/g, (digit) => String.fromCodePoint(base + Number(digit)));
}

/** Digits in a family, with a separator between groups counted from the right. A `size` below 1 means no groups. */
export function grouped(digits: string, zero: string, separator: string, size: number): string {
  if (!(size >= 1) || digits.length <= size || separator === "") return inFamily(digits, zero);
  let end = digits.length % size || size;
  let text = inFamily(digits.slice(0, end), zero);
  for (; end < digits.length; end += size) text += separator + inFamily(digits.slice(end, end + size), zero);
  return text;
}
