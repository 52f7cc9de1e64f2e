// Conditional requests and ranges, as RFC 9110 defines them in sections 13 and 14.
import type { Request } from "../../handlers/core/request.js";

export interface Range {
  readonly start: number;
  /** The last byte. It is less than `start` if the range lies outside the content. */
  readonly end: number;
}

/** A quoted tag may hold commas. Some servers leave their tags unquoted. */
const ENTITY_TAG = /(?:W\/)?"[^"]*"|[^\s,]+/g;
const HTTP_DATE = /^[A-Z][a-z]{2,8}, \d\d[ -][A-Z][a-z]{2}[ -](?:\d\d){1,2} \d\d:\d\d:\d\d GMT$/;
const ASCTIME_DATE = /^[A-Z][a-z]{2} [A-Z][a-z]{2} [ \d]\d \d\d:\d\d:\d\d \d{4}$/;
/** `Last-Modified` counts in seconds, so content that is younger may change again under the same date. */
const DATE_RESOLUTION_MS = 1000;

const isWeak = (tag: string) => tag.startsWith("W/");
const withoutWeakness = (tag: string) => (isWeak(tag) ? tag.slice(2) : tag);

/** Whether a list of entity tags names this one. By strong comparison, a weak tag matches nothing. */
export function listsTag(list: string, etag: string | undefined, comparison: "strong" | "weak"): boolean {
  if (list === "*") return true;
  if (etag === undefined) return false;
  const tags: string[] = list.match(ENTITY_TAG) ?? [];
  if (comparison === "strong") return !isWeak(etag) && tags.includes(etag);
  return tags.map(withoutWeakness).includes(withoutWeakness(etag));
}

/** The time of a date in one of HTTP's three formats, or else NaN. `Date.parse` alone finds a date in almost any text. */
export function parseHttpDate(text: string | undefined): number {
  if (text === undefined) return Number.NaN;
  if (HTTP_DATE.test(text)) return Date.parse(text);
  return ASCTIME_DATE.test(text) ? Date.parse(`${text} GMT`) : Number.NaN;
}

/** 304 or 412 if the request's conditions call for it, in the order of section 13.2.2. */
export function conditionalStatus(request: Request, etag: string | undefined): 304 | 412 | undefined {
  /** It is NaN, and so neither more nor less than 0, unless both dates are there. */
  const modifiedAfter = (header: string) =>
    parseHttpDate(request.response.headers.get("last-modified")) - parseHttpDate(request.peekHeader(header));
  const ifMatch = request.peekHeader("if-match");
  if (ifMatch === undefined ? modifiedAfter("if-unmodified-since") > 0 : !listsTag(ifMatch, etag, "strong")) return 412;
  const ifNoneMatch = request.peekHeader("if-none-match");
  if (ifNoneMatch === undefined ? modifiedAfter("if-modified-since") <= 0 : listsTag(ifNoneMatch, etag, "weak"))
    return 304;
  return undefined;
}

/** The one range in a `Range` header. Several ranges, or a malformed one, give undefined: the whole body is sent. */
export function parseRange(header: string, size: number): Range | undefined {
  const [, first, last] = /^bytes\s*=\s*(\d*)-(\d*)$/i.exec(header) ?? [];
  if ((!first && !last) || (first && last && Number(last) < Number(first)) || size === 0) return undefined;
  const start = first ? Number(first) : Math.max(0, size - Number(last));
  return { start, end: first && last ? Math.min(Number(last), size - 1) : size - 1 };
}

/** Whether `If-Range` names the content as it is now, by a strong validator. */
function isUnchanged(request: Request, ifRange: string, etag: string): boolean {
  if (ifRange === etag) return !isWeak(etag);
  const isSameDate = ifRange === request.response.headers.get("last-modified");
  return isSameDate && parseHttpDate(ifRange) + DATE_RESOLUTION_MS <= Date.now();
}

/** The range to send, if the request asks for one that counts. */
export function rangeOf(request: Request, etag: string, size: number): Range | undefined {
  const header = request.peekHeader("range");
  if (header === undefined || request.method !== "GET") return undefined;
  const ifRange = request.peekHeader("if-range");
  return ifRange === undefined || isUnchanged(request, ifRange, etag) ? parseRange(header, size) : undefined;
}
