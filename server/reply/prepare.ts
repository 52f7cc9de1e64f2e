import { Readable } from "node:stream";
import { inspect } from "node:util";
import { FileBody, StoredBody } from "../../handlers/core/body.js";
import type { Request } from "../../handlers/core/request.js";
import { COMPRESSORS, type Coding, codingFor, compressStream } from "./compression.js";
import { conditionalStatus, type Range, rangeOf } from "./conditions.js";
import { readSmallFile, SMALL_FILE, streamFile } from "./file-content.js";
import { listHeaders } from "./headers.js";
import type { Reply } from "./reply.js";

export const isStatus = (status: number) => Number.isInteger(status) && status >= 200 && status <= 999;

function reply(request: Request, body: Reply["body"], length: number | undefined): Reply {
  const headers = listHeaders(request, length);
  return { status: request.response.status, headers, body: request.method === "HEAD" ? undefined : body };
}

/** An answer that keeps the validators, but describes no content. */
function withoutContent(request: Request, status: number): Reply {
  const { response } = request;
  if (response.body instanceof Readable) response.body.on("error", () => {}).destroy();
  response.body = undefined;
  response.status = status;
  for (const name of ["content-type", "content-encoding", "content-length"]) response.headers.delete(name);
  return reply(request, undefined, status === 204 || status === 304 ? undefined : 0);
}

/** Whether the request's conditions and range count for this response. */
function isConditional({ response, method }: Request): boolean {
  return response.status === 200 && (method === "GET" || method === "HEAD");
}

/** Sets the ETag, and weighs the request's conditions and range. It gives the reply if they leave nothing to send. */
function select(
  request: Request,
  content: { readonly etag: string },
  size: number,
  coding?: Coding,
): Reply | Range | undefined {
  const { response } = request;
  const { headers } = response;
  if (coding) headers.set("Content-Encoding", coding);
  if (!isConditional(request)) return undefined;
  const plain = headers.get("etag") ?? content.etag;
  const etag = coding ? plain.replace(/"$/, `-${coding}"`) : plain;
  headers.set("ETag", etag);
  const status = conditionalStatus(request, etag);
  if (status) return withoutContent(request, status);
  const range = rangeOf(request, etag, size);
  if (range === undefined) return undefined;
  headers.set("Content-Range", `bytes ${range === "unsatisfiable" ? "*" : `${range.start}-${range.end}`}/${size}`);
  if (range === "unsatisfiable") return withoutContent(request, 416);
  response.status = 206;
  return range;
}

function storedReply(request: Request, body: StoredBody, compress: boolean): Reply | Promise<Reply> {
  const { bytes } = body;
  const coding = compress ? codingFor(request, bytes.length) : undefined;
  const part = select(request, body, bytes.length, coding);
  if (part)
    return "status" in part
      ? part
      : reply(request, bytes.subarray(part.start, part.end + 1), part.end - part.start + 1);
  const form = coding ? body.encoded(coding, COMPRESSORS[coding]) : bytes;
  return form instanceof Promise
    ? form.then((made) => reply(request, made, made.length))
    : reply(request, form, form.length);
}

async function fileReply(request: Request, file: FileBody, compress: boolean): Promise<Reply> {
  const { response } = request;
  const { size, mtime } = file.stats;
  if (response.status === 200) {
    response.headers.set("Accept-Ranges", "bytes");
    if (!response.headers.has("last-modified")) response.headers.set("Last-Modified", mtime.toUTCString());
  }
  if (size <= SMALL_FILE) {
    const { body, needsCharset } = await readSmallFile(file, request.site);
    // Other encodings are left to what the file itself declares, as XML always is.
    if (needsCharset && /^text\/(?!xml)[^;]*$/.test(response.type ?? "")) response.type += "; charset=utf-8";
    return storedReply(request, body, compress);
  }
  const coding = compress ? codingFor(request, size) : undefined;
  const part = select(request, { etag: `"${size.toString(36)}-${mtime.getTime().toString(36)}"` }, size, coding);
  if (part && "status" in part) return part;
  const range = part ?? { start: 0, end: size - 1 };
  const stream = request.method === "HEAD" ? undefined : await streamFile(file, range);
  if (coding) return reply(request, stream && compressStream(stream, coding), undefined);
  return reply(request, stream, range.end - range.start + 1);
}

/** A strong ETag names these very bytes, and the stream's source will compare `If-Match` and `If-Range` with it. */
function mayRecode({ status, headers, type }: Request["response"]): boolean {
  return status !== 206 && !headers.get("etag")?.startsWith('"') && !type?.startsWith("text/event-stream");
}

function streamReply(request: Request, body: Readable, compress: boolean): Reply {
  const { response } = request;
  if (isConditional(request) && conditionalStatus(request, response.headers.get("etag")) === 304)
    return withoutContent(request, 304);
  const length = Number.isSafeInteger(response.length) ? response.length : undefined;
  const coding = compress && mayRecode(response) ? codingFor(request, length ?? Number.POSITIVE_INFINITY) : undefined;
  if (request.method === "HEAD") body.on("error", () => {}).destroy();
  if (coding === undefined) return reply(request, body, length);
  response.headers.set("Content-Encoding", coding);
  for (const name of ["content-length", "accept-ranges"]) response.headers.delete(name);
  return reply(request, request.method === "HEAD" ? undefined : compressStream(body, coding), undefined);
}

/** Turns the response that handlers have described into what goes out. */
export function prepareReply(request: Request, compress: boolean): Reply | Promise<Reply> {
  const { response } = request;
  const { body, status } = response;
  if (!isStatus(status)) throw new TypeError(`${inspect(status)} is not a status`);
  if (body === undefined || status === 204 || status === 304) return withoutContent(request, status);
  if (body instanceof Readable) return streamReply(request, body, compress);
  if (typeof body === "string") {
    const { type = "text/plain" } = response;
    response.type = /^text\/|xml|javascript/i.test(type) && !/charset=/i.test(type) ? `${type}; charset=utf-8` : type;
  } else if (!response.headers.has("content-type")) response.type = request.site.defaultMediaType;

  if (body instanceof StoredBody) return storedReply(request, body, compress);
  if (body instanceof FileBody) return fileReply(request, body, compress);
  if (typeof body === "string" || body instanceof Uint8Array)
    return storedReply(request, new StoredBody(body), compress);
  throw new TypeError(`a response's body must be a string, bytes or a stream, not ${inspect(body, { depth: 0 })}`);
}
