/** The items of an `Accept` or `Accept-Language` header, in lower case, with their q-values. */
export type Preferences = ReadonlyMap<string, number>;

export function parsePreferences(header: string | undefined = ""): Preferences {
  const preferences = new Map<string, number>();
  for (const item of header.toLowerCase().split(",")) {
    const [range, ...parameters] = item.split(";").map((part) => part.trim());
    const quality = Number.parseFloat(parameters.find((parameter) => /^q\s*=/.test(parameter))?.split("=")[1] ?? "1");
    if (!preferences.has(range)) preferences.set(range, quality > 0 ? Math.min(quality, 1) : 0);
  }
  return preferences;
}

/** A q-value has at most three decimals. */
const SMALLEST_Q_STEP = 0.001;
/** An inexact match counts a little less, so that it loses a tie with an exact one, and nothing else. */
const INEXACT = 1 - SMALLEST_Q_STEP / 10;

/** Whether one quality comes from a higher q-value than another, and not merely from a more exact match. */
export const hasHigherQ = (quality: number, other: number) => quality > other + SMALLEST_Q_STEP / 2;

/** How much a client wants a media type; 0 for not at all. The range of all types states no preference, and gives 0. */
export function typeQuality(accepted: Preferences, type: string): number {
  return accepted.get(type) ?? (accepted.get(`${type.split("/")[0]}/*`) ?? 0) * INEXACT;
}

/** The same for a language. Asking for `de` covers `de-CH`, and asking for `de-CH` falls back to `de`. */
export function languageQuality(accepted: Preferences, language: string): number {
  let best = 0;
  for (const [range, quality] of accepted) {
    if (language.startsWith(`${range}-`) || range.startsWith(`${language}-`)) best = Math.max(best, quality * INEXACT);
  }
  const exact = accepted.get(language);
  return exact === 0 ? 0 : Math.max(exact ?? 0, best);
}
