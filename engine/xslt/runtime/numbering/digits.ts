import { TransformError } from "../../../errors.js";

const MAX_FORMAT_LENGTH = 10_000;

/** Formats are taken apart without counting the work, and may come from a request. */
export function checkFormatLength(format: string): void {
  if (format.length > MAX_FORMAT_LENGTH)
    throw new TransformError(`a number's format may have ${MAX_FORMAT_LENGTH} characters`);
}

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
