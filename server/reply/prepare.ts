// Turns the response that handlers have described into a reply: it adds the ETag, and applies conditions, ranges,
// compression and HEAD.
import { Duplex, Readable } from "node:stream";
import { inspect } from "node:util";
import { discard } from "../../engine/resources/network/http-body.js";
import { SWITCHING_PROTOCOLS } from "../../engine/resources/network/http-message.js";
import { FileBody, StoredBody } from "../../handlers/core/body.js";
import type { Request } from "../../handlers/core/request.js";
import type { Response } from "../../handlers/core/response.js";
import { reserveSharedBody } from "../../handlers/shared/memory.js";
import { type Coding, codingFor, compressBody, compressStream } from "./compression.js";
import { conditionalStatus, type Range, rangeOf } from "./conditions.js";
import { readSmallFile, SMALL_FILE, streamFile } from "./file-content.js";
import { listHeaders } from "./headers.js";
import type { Reply } from "./reply.js";

/** The system takes a body of this size at once, however slowly its client reads. */
const SOCKET_BUFFER_BYTES = 64 * 1024;

export const isFinalStatus = (status: number) => Number.isInteger(status) && status >= 200 && status <= 999;

function reply(request: Request, body: Reply["body"], length: number | undefined): Reply {
  const headers = listHeaders(request, length);
  return { status: request.response.status, headers, body: request.method === "HEAD" ? undefined : body };
}

/** A reply that keeps the validators, but describes no content. */
function emptyReply(request: Request, status: number): Reply {
  const { response } = request;
  if (response.body instanceof Readable) discard(response.body);
  response.body = undefined;
  response.status = status;
  for (const name of ["content-type", "content-encoding", "content-length"]) response.headers.delete(name);
  return reply(request, undefined, status === 204 || status === 304 ? undefined : 0);
}

/** Whether the request's conditions and range count for this response. */
function isConditional({ response, method }: Request): boolean {
  return response.status === 200 && (method === "GET" || method === "HEAD");
}

/** Sets the ETag, and the status that the request's conditions and range call for. Returns the bytes to send, if any. */
function applyConditions(
  request: Request,
  content: { readonly etag: string },
  size: number,
  coding: Coding | undefined,
): Range | undefined {
  const { response } = request;
  const { headers } = response;
  const whole = { start: 0, end: size - 1 };
  if (coding) headers.set("Content-Encoding", coding);
  if (!isConditional(request)) return whole;
  const plain = headers.get("etag") ?? content.etag;
  const etag = coding && plain.endsWith('"') ? `${plain.slice(0, -1)}-${coding}"` : plain;
  headers.set("ETag", etag);
  response.status = conditionalStatus(request, etag) ?? 200;
  if (response.status !== 200) return undefined;
  const range = rangeOf(request, etag, size);
  if (range === undefined) return whole;
  const isSatisfiable = range.start <= range.end;
  headers.set("Content-Range", `bytes ${isSatisfiable ? `${range.start}-${range.end}` : "*"}/${size}`);
  response.status = isSatisfiable ? 206 : 416;
  return isSatisfiable ? range : undefined;
}

async function bytesReply(request: Request, body: StoredBody, compress: boolean): Promise<Reply> {
  let { bytes } = body;
  const coding = compress ? codingFor(request, bytes.length, body) : undefined;
  const range = applyConditions(request, body, bytes.length, coding);
  if (range === undefined) return emptyReply(request, request.response.status);
  if (coding) bytes = await (body.formIn(coding) ?? compressBody(request, body, coding));
  if (bytes.length > SOCKET_BUFFER_BYTES && request.method !== "HEAD") await reserveSharedBody(request, bytes);
  if (request.response.status === 206) bytes = bytes.subarray(range.start, range.end + 1);
  return reply(request, bytes, bytes.length);
}

async function fileReply(request: Request, file: FileBody, compress: boolean): Promise<Reply> {
  const { response } = request;
  const { size, mtime } = file.stats;
  if (response.status === 200) {
    response.headers.set("Accept-Ranges", "bytes");
    // A date in the future would make every later edit look older than the client's copy.
    const modified = new Date(Math.min(mtime.getTime(), Date.now()));
    if (!response.headers.has("last-modified")) response.headers.set("Last-Modified", modified.toUTCString());
  }
  if (size <= SMALL_FILE) {
    const { body, needsCharset } = await readSmallFile(file, request);
    // Other encodings are left to what the file itself declares, as XML always is.
    if (needsCharset && /^text\/(?!xml)[^;]*$/.test(response.type ?? "")) response.type += "; charset=utf-8";
    return bytesReply(request, body, compress);
  }
  const coding = compress ? codingFor(request, size) : undefined;
  const etag = `"${size.toString(36)}-${mtime.getTime().toString(36)}"`;
  const range = applyConditions(request, { etag }, size, coding);
  if (range === undefined) return emptyReply(request, response.status);
  const length = coding ? undefined : range.end - range.start + 1;
  if (request.method === "HEAD") return reply(request, undefined, length);
  const stream = await streamFile(file, range);
  request.onFinish(() => stream.destroy());
  return reply(request, coding ? await compressStream(request, stream, coding) : stream, length);
}

/** A strong ETag names these very bytes, and the stream's source will compare `If-Match` and `If-Range` with it. */
function mayCompress({ status, headers, type }: Response): boolean {
  return status !== 206 && !headers.get("etag")?.startsWith('"') && !type?.startsWith("text/event-stream");
}

async function streamReply(request: Request, body: Readable, compress: boolean): Promise<Reply> {
  const { response } = request;
  if (isConditional(request) && conditionalStatus(request, response.headers.get("etag")) === 304)
    return emptyReply(request, 304);
  const length = Number.isSafeInteger(response.length) ? response.length : undefined;
  const coding = compress && mayCompress(response) ? codingFor(request, length ?? Number.POSITIVE_INFINITY) : undefined;
  // The stream may fail before it is piped. Its reader then still finds the error.
  body.on("error", () => {});
  if (request.method === "HEAD") body.destroy();
  if (coding === undefined) return reply(request, body, length);
  response.headers.set("Content-Encoding", coding);
  for (const name of ["content-length", "accept-ranges"]) response.headers.delete(name);
  return reply(request, request.method === "HEAD" ? undefined : await compressStream(request, body, coding), undefined);
}

function tunnelReply(request: Request): Reply {
  const { headers, body } = request.response;
  if (!request.isWebSocket || !(body instanceof Duplex))
    throw new TypeError("the status 101 needs a WebSocket request, and a duplex stream as the body");
  headers.set("Connection", "Upgrade");
  headers.set("Upgrade", "websocket");
  return reply(request, body, undefined);
}

export async function prepareReply(request: Request, compress: boolean): Promise<Reply> {
  const { response } = request;
  const { body, status } = response;
  if (status === SWITCHING_PROTOCOLS) return tunnelReply(request);
  if (!isFinalStatus(status)) throw new TypeError(`${inspect(status)} is not a status`);
  if (body === undefined || status === 204 || status === 304) return emptyReply(request, status);
  if (body instanceof Readable) return streamReply(request, body, compress);
  if (typeof body === "string") {
    const { type = "text/plain" } = response;
    response.type = /^text\/|xml|javascript/i.test(type) && !/charset=/i.test(type) ? `${type}; charset=utf-8` : type;
  } else if (!response.headers.has("content-type")) response.type = request.site.defaultMediaType;

  if (body instanceof StoredBody) return bytesReply(request, body, compress);
  if (body instanceof FileBody) return fileReply(request, body, compress);
  if (typeof body === "string" || body instanceof Uint8Array)
    return bytesReply(request, new StoredBody(body), compress);
  throw new TypeError(`a response's body must be a string, bytes or a stream, not ${inspect(body, { depth: 0 })}`);
}
