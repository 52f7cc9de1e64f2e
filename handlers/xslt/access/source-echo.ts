// Whether the document that a `Source` made counts as the visitor's, so that the addresses in it are guarded.
import { FileBody } from "../../core/body.js";
import type { Request } from "../../core/request.js";
import { READ_METHODS } from "../../shared/methods.js";
import type { SitePolicy } from "./policy.js";

/** The pages that XSLT objects have made as a `Source`, and whether a visitor's text went into each. */
const pages = new WeakMap<object, boolean>();

export function noteSourcePage(body: object, hasVisitorInput: boolean): void {
  pages.set(body, hasVisitorInput);
}

/** Call it when the `Source` has just run. A file is the author's, and an upstream is trusted as the author is. */
export function sourceCouldEcho({ method, query, route, response }: Request, { siteMap }: SitePolicy): boolean {
  const { body } = response;
  if (body instanceof FileBody || siteMap.upstream !== undefined) return false;
  const readHeaders = response.varies.length > 0 || response.isPrivate;
  const hasInput = readHeaders || query !== "" || route.size > 0 || !READ_METHODS.includes(method);
  return (typeof body === "object" ? pages.get(body) : undefined) ?? hasInput;
}
