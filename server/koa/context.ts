import { Readable } from "node:stream";
import type { ParameterizedContext } from "koa";
import { Request } from "../../handlers/core/request.js";
import type { Site } from "../../handlers/core/site.js";
import { groupHeaders, type Reply } from "../reply/reply.js";
import { watchStream } from "../reply/write.js";

const pathOf = (url: string) => url.split("?", 1)[0];

/** What koa-mount has taken off the front of the path, however many times. */
function outerMountPath(ctx: ParameterizedContext): string {
  if (typeof ctx.mountPath !== "string") return "";
  const original = pathOf(ctx.originalUrl);
  if (original.endsWith(ctx.path)) return original.slice(0, original.length - ctx.path.length);
  return original.endsWith(ctx.mountPath) ? original : ctx.mountPath.replace(/\/$/, "");
}

/** The request, and its path and query within the site, unless it lies outside `mountPath`. */
export function requestFor(
  ctx: ParameterizedContext,
  site: Site,
  mountPath = "",
): [Request, target: string] | undefined {
  const { path, search } = ctx;
  if (!path.startsWith(mountPath) || (path.length > mountPath.length && path[mountPath.length] !== "/"))
    return undefined;
  const outer = outerMountPath(ctx);
  // koa-mount turns `/docs` into `/`, but a folder's address must be seen to lack its slash.
  const within = outer !== "" && outer === pathOf(ctx.originalUrl) ? "" : path.slice(mountPath.length);
  return [new Request(site, ctx.req, ctx.res, outer + mountPath, ctx.originalUrl), within + search];
}

/** Describes a reply to Koa, which writes it once the app's other middleware has had its turn. */
export function applyReply(ctx: ParameterizedContext, request: Request, reply: Reply): void {
  const { status, body } = reply;
  if (body instanceof Readable) watchStream(request, body);
  else request.response.bytesSent = body?.length ?? 0;
  ctx.body = body ?? Buffer.alloc(0);
  ctx.status = status;
  // Koa has just guessed these.
  ctx.remove("Content-Type");
  ctx.remove("Content-Length");
  for (const [key, { name, values }] of groupHeaders(reply)) {
    if (key === "vary") ctx.vary(values[0]);
    else if (key === "set-cookie") ctx.append(name, values);
    else ctx.set(name, values.length === 1 ? values[0] : values);
  }
}
