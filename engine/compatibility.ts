/**
 * The processor that a stylesheet was written for. With either, the mistakes that libxslt overlooks are warnings and
 * not errors. "browser" also gives Chromium's results where they depart from the specification.
 */
export type Compatibility = "xsltproc" | "browser";

/**
 * Whether the running transform gives Chromium's results. Transforms are synchronous, so one flag serves a thread, and
 * conversions that have no access to the run can read it.
 */
export const quirks = { enabled: false };

export function withQuirks<Result>(enabled: boolean, work: () => Result): Result {
  const outer = quirks.enabled;
  quirks.enabled = enabled;
  try {
    return work();
  } finally {
    quirks.enabled = outer;
  }
}

const SIGNIFICANT_DIGITS = 15;

/** Prints a number as libxml2 does: with an exponent if it is very large or small, and with 16 digits from 1 to 10. */
export function quirkyNumberText(value: number): string {
  if ((value | 0) === value || !Number.isFinite(value)) return String(value);
  const size = Math.abs(value);
  if (size > 1e9 || size < 1e-5) {
    const [digits, exponent] = value.toExponential(SIGNIFICANT_DIGITS - 1).split("e");
    return `${withoutTrailingZeros(digits)}e${exponent[0]}${exponent.slice(1).padStart(2, "0")}`;
  }
  const magnitude = Math.trunc(Math.log10(size));
  return withoutTrailingZeros(value.toFixed(SIGNIFICANT_DIGITS - magnitude - (magnitude > 0 ? 1 : 0)));
}

function withoutTrailingZeros(decimal: string): string {
  return decimal.replace(/\.?0+$/, "");
}

/**
 * Rounds `size * scale` to a whole number as Chromium's `format-number()` does. It works with a binary remainder, so
 * that it rounds about half of the ties down: 2.675 gives 2.67.
 */
export function quirkyRounding(size: number, scale: number): number {
  const raised = size + 0.5 / scale;
  const rounded = raised - (raised % (1 / scale));
  const whole = Math.floor(rounded);
  return whole * scale + Math.floor((rounded - whole) * scale + 0.5);
}

/** The value of `digits / scale` as libxml2 reads it: it adds the fraction to the whole part, which can lose a bit. */
export function quirkyDecimal(digits: number, scale: number): number {
  const fraction = digits % scale;
  return (digits - fraction) / scale + fraction / scale;
}
