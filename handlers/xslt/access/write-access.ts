import type { Request } from "../../core/request.js";

const WRITING_METHODS = new Set(["POST", "PUT", "PATCH", "DELETE"]);

/** Whether a page of another site made a browser send this request. Other clients send neither header. */
function isCrossSite(request: Request, allowedOrigins: readonly string[]): boolean {
  const origin = request.peekHeader("origin");
  if (origin !== undefined && allowedOrigins.includes(origin)) return false;
  const relation = request.peekHeader("sec-fetch-site");
  if (relation !== undefined) return relation !== "same-origin" && relation !== "none";
  return origin !== undefined && !(URL.canParse(origin) && new URL(origin).host === request.client.host);
}

export interface WriteAccess {
  /** Why no database may be changed, if none may. */
  readonly readOnly?: string;
  /** Files may not be written either. */
  readonly crossSite?: boolean;
}

export function writeAccessOf(request: Request, allowedOrigins: readonly string[]): WriteAccess {
  if (!WRITING_METHODS.has(request.method)) return { readOnly: `a ${request.method} request cannot write` };
  if (!isCrossSite(request, allowedOrigins)) return {};
  return { readOnly: "a request from another site cannot write, unless AllowOrigin names its origin", crossSite: true };
}
