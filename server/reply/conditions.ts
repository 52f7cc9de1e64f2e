import type { Request } from "../../handlers/core/request.js";

export interface Range {
  readonly start: number;
  /** The last byte. */
  readonly end: number;
}

const withoutWeakness = (tag: string) => tag.trim().replace(/^W\//, "");

function lists(header: string, etag: string | undefined): boolean {
  if (header.trim() === "*") return true;
  return etag !== undefined && header.split(",").some((tag) => withoutWeakness(tag) === withoutWeakness(etag));
}

/** 304 or 412 if the request's conditions call for it, in the order of RFC 9110, section 13.2.2. */
export function conditionalStatus(request: Request, etag: string | undefined): 304 | 412 | undefined {
  const timeOf = (header: string) => Date.parse(request.peekHeader(header) ?? "");
  const lastModified = request.response.headers.get("last-modified");
  const ifMatch = request.peekHeader("if-match");
  if (ifMatch !== undefined) {
    if (!lists(ifMatch, etag)) return 412;
  } else if (lastModified !== undefined && Date.parse(lastModified) > timeOf("if-unmodified-since")) return 412;

  const ifNoneMatch = request.peekHeader("if-none-match");
  if (ifNoneMatch !== undefined) return lists(ifNoneMatch, etag) ? 304 : undefined;
  return lastModified !== undefined && Date.parse(lastModified) <= timeOf("if-modified-since") ? 304 : undefined;
}

/** The one range that is asked for. Several ranges, or a malformed or outdated one, get the whole body. */
export function rangeOf(request: Request, etag: string, size: number): Range | "unsatisfiable" | undefined {
  const header = request.peekHeader("range");
  if (header === undefined) return undefined;
  const [, first, last] = /^\s*bytes\s*=\s*(\d*)-(\d*)\s*$/i.exec(header) ?? [];
  if ((!first && !last) || (first && last && Number(last) < Number(first))) return undefined;
  const ifRange = request.peekHeader("if-range");
  if (ifRange !== undefined && ifRange !== etag && ifRange !== request.response.headers.get("last-modified"))
    return undefined;
  const start = first ? Number(first) : Math.max(0, size - Number(last));
  const end = first && last ? Math.min(Number(last), size - 1) : size - 1;
  return start > end ? "unsatisfiable" : { start, end };
}
