import { FileBody } from "../core/body.js";
import { defineHandler, type Result } from "../core/contract.js";
import type { Request } from "../core/request.js";
import { servablePath, statOf } from "../shared/files.js";

export const MIMETypeByExtensionClass = defineHandler({
  help: "Sets the response's type from the extension of the mapped file.",
  phases: ["CheckType"],
  create: () => (request) => {
    const { file, response, site } = request;
    if (file === undefined) return "CONTINUE";
    response.type = site.mediaTypeOf(file) ?? site.defaultMediaType;
    return "COMPLETED";
  },
});

/** 405 for a method that does more than read, unless another handler is the reader. */
export function refuseWriting(request: Request): Result | undefined {
  if (request.isSource || request.method === "GET" || request.method === "HEAD") return undefined;
  request.response.headers.set("Allow", "GET, HEAD");
  return request.fail(405);
}

export function sendFile(request: Request): Result {
  const { file, response, site } = request;
  const stats = file === undefined ? undefined : statOf(file);
  if (file === undefined || !stats?.isFile()) return "CONTINUE";
  const real = servablePath(file, site, site.mappingsFor(request));
  if (typeof real !== "string") {
    request.warn(real.message);
    return "CONTINUE";
  }
  const refusal = refuseWriting(request);
  if (refusal) return refusal;
  response.type ??= site.mediaTypeOf(file) ?? site.defaultMediaType;
  response.body = new FileBody(real, stats);
  return "COMPLETED";
}

export const SendFileClass = defineHandler({
  help: "Sends the mapped file, with ranges and conditional requests. It passes if there is no such file.",
  create: () => sendFile,
});
