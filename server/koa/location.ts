// Works out which part of a request's address belongs to the site, wherever an app has mounted it.
import type { IncomingMessage } from "node:http";
import type { ParameterizedContext } from "koa";
import { decodePath, encodePath, normalisePath } from "../../handlers/core/url-path.js";

/** Where a request lies in a site. All three parts are percent-encoded. */
export interface Location {
  /** The address in the request line. */
  readonly url: string;
  /** What stands before the site's own paths, with no slash at its end. */
  readonly mountPath: string;
  /** The path and query within the site. */
  readonly target: string;
}

/** What Express and Connect add to a request. Connect has no `baseUrl`. */
type MountedMessage = IncomingMessage & { readonly originalUrl?: string; readonly baseUrl?: string };

function pathOf(url: string): string {
  const mark = url.search(/[?#]/);
  return mark < 0 ? url : url.slice(0, mark);
}

/** The option `mountPath` as it stands in an address. */
export const encodeMountPath = (path = "") => encodePath(normalisePath(path)).replace(/\/$/, "");

/** Removes the scheme and host from a whole URL, which a request line may hold. That host counts in place of `Host`. */
function originForm(url: string, incoming: IncomingMessage): string {
  const origin = url.startsWith("/") ? null : /^https?:\/\/([^/?#]*)\/?/i.exec(url);
  if (!origin) return url;
  incoming.headers.host = origin[1];
  return `/${url.slice(origin[0].length)}`;
}

/** What koa-mount, Express or Connect have taken off the front of the path. */
function outerMountPath(ctx: ParameterizedContext, path: string, originalPath: string): string {
  const { baseUrl, originalUrl }: MountedMessage = ctx.req;
  const koaMount: string | undefined = typeof ctx.mountPath === "string" ? ctx.mountPath : undefined;
  if (koaMount === undefined && (baseUrl !== undefined || originalUrl === undefined)) return baseUrl ?? "";
  if (originalPath.endsWith(path)) return originalPath.slice(0, originalPath.length - path.length);
  // Either the request is for the mount path itself, or the app has rewritten it.
  if (koaMount === undefined) return path === "/" ? originalPath : "";
  return originalPath.endsWith(koaMount) ? originalPath : koaMount.replace(/\/$/, "");
}

/** Locates a request, unless it lies outside `ownMountPath`. It also fills in `Host` where the address gives it. */
export function locate(ctx: ParameterizedContext, ownMountPath: string): Location | undefined {
  const { req } = ctx;
  if (req.httpVersionMajor === 2) req.headers.host = String(req.headers[":authority"] ?? req.headers.host ?? "");
  const url = (req as MountedMessage).originalUrl ?? ctx.originalUrl;
  const address = originForm(req.url ?? "/", req);
  const path = pathOf(address);
  const { length } = ownMountPath;
  if (!path.startsWith(ownMountPath) || (length > 0 && path.length > length && path[length] !== "/")) return undefined;

  const originalPath = pathOf(originForm(url, req));
  const outer = outerMountPath(ctx, path, originalPath);
  if (outer === "") return { url, mountPath: ownMountPath, target: address.slice(length) };
  // A mount turns `/docs` into `/`, but a folder's address must be seen to lack its slash.
  const target = address.slice(outer === originalPath ? path.length : length);
  // A pattern such as `/:name` lets the client write the mount path, and browsers take `/\host` for another site.
  return { url, mountPath: outer.replaceAll("\\", "%5C").replace(/^\/+/, "/") + ownMountPath, target };
}

export const isDecodable = (target: string) => decodePath(pathOf(target)) !== undefined;

/** A target with its path in the one spelling that the site's checks see: `//%73taff/./a` becomes `/staff/a`. */
export function canonicalTarget(target: string): string {
  const rawPath = pathOf(target);
  const path = decodePath(rawPath);
  return path === undefined ? target : encodePath(path) + target.slice(rawPath.length);
}
