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

/** Less than any two q-values can differ by: of two equal wishes, the one that names the thing itself wins. */
const INEXACT = 0.9999;

/** How much a client wants a media type; 0 for not at all. The range of all types expresses no wish. */
export function typeQuality(accepted: Preferences, type: string): number {
  return accepted.get(type) ?? (accepted.get(`${type.split("/")[0]}/*`) ?? 0) * INEXACT;
}

/** The same for a language. A wish for `de` covers `de-CH`, and a wish for `de-CH` falls back to `de`. */
export function languageQuality(accepted: Preferences, language: string): number {
  let best = 0;
  for (const [range, quality] of accepted) {
    if (language.startsWith(`${range}-`) || range.startsWith(`${language}-`)) best = Math.max(best, quality * INEXACT);
  }
  const exact = accepted.get(language);
  return exact === 0 ? 0 : Math.max(exact ?? 0, best);
}
