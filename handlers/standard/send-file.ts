import { FileBody } from "../core/body.js";
import { defineHandler, type Result } from "../core/contract.js";
import type { Request } from "../core/request.js";
import { servablePath, statOf } from "../shared/files.js";
import { allowOnly, READ_METHODS } from "../shared/methods.js";
import { sandboxIfUpload } from "../shared/uploads.js";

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

export function sendFile(request: Request): Result {
  const { file, response, site } = request;
  const stats = file === undefined ? undefined : statOf(file);
  if (file === undefined || !stats?.isFile()) return "CONTINUE";
  const real = servablePath(file, site, site.mappingsFor(request));
  if (real instanceof Error) {
    request.warn(real.message);
    return "CONTINUE";
  }
  if (!request.isSource) allowOnly(request, READ_METHODS);
  if (request.isProbe) return request.confirmProbe();
  response.type ??= site.mediaTypeOf(file) ?? site.defaultMediaType;
  sandboxIfUpload(request, real);
  response.body = new FileBody(real, stats);
  return "COMPLETED";
}

export const SendFileClass = defineHandler({
  help: "Sends the mapped file, with ranges and conditional requests. It passes if there is no such file.",
  create: () => sendFile,
});
