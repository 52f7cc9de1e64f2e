// The one way out: a reply is handed to Koa, which writes it once all middleware has had its turn.
import type { ServerResponse } from "node:http";
import { type Duplex, Readable } from "node:stream";
import type { ParameterizedContext } from "koa";
import { noteDroppedBuffers } from "../../engine/garbage.js";
import { SWITCHING_PROTOCOLS } from "../../engine/resources/network/http-message.js";
import { isClosed } from "../../handlers/core/messages.js";
import type { Request } from "../../handlers/core/request.js";
import { upstreamFailure } from "../../handlers/proxy/failure.js";
import { UPSTREAM_KEY } from "../../handlers/shared/changed-pages.js";
import type { Reply } from "../reply/reply.js";

const NO_BYTES = Buffer.alloc(0);
/** These describe one HTTP/1 connection, and HTTP/2 forbids them. */
const CONNECTION_HEADER = /^(?:connection|keep-alive|proxy-connection|upgrade|te|http2-settings)$/i;
const CLIENT_LEFT = /^(?:ERR_STREAM_PREMATURE_CLOSE|ERR_STREAM_UNABLE_TO_PIPE|ERR_HTTP2_INVALID_STREAM|ABORT_ERR)$/;

/** These are the client's doing when its own socket fails with them. */
const SOCKET_FAILED = /^(?:ECONNRESET|EPIPE|ETIMEDOUT|ERR_HTTP_REQUEST_TIMEOUT|HPE_\w+|ERR_SSL_\w+)$/;

/** One error of a body stream is reported by the stream, by Koa's pipeline and by the socket. */
const seenErrors = new WeakSet<Error>();

/** Whether an error while sending deserves a line in the log. A repeat does not, and nor does a client that leaves. */
export function needsLogging(error: NodeJS.ErrnoException, ctx: ParameterizedContext | undefined): boolean {
  if (seenErrors.has(error)) return false;
  seenErrors.add(error);
  const { code = "" } = error;
  return !CLIENT_LEFT.test(code) && !(SOCKET_FAILED.test(code) && error === ctx?.req.socket?.errored);
}

/** Counts a stream's bytes as the request's `$b`, logs its failure, and closes it with the request. */
function watchStream(ctx: ParameterizedContext, request: Request, stream: Readable): void {
  stream.pause().on("data", (chunk: Buffer | string) => {
    const size = Buffer.byteLength(chunk);
    request.response.bytesSent += size;
    noteDroppedBuffers(size);
  });
  stream.on("error", (error) => {
    const upstream = request.response.strings.get(UPSTREAM_KEY);
    if (needsLogging(error, ctx)) request.logError(upstream === undefined ? error : upstreamFailure(upstream, error));
  });
  request.onFinish(() => stream.destroy());
}

/** Node holds the headers back until the first chunk, which an event stream may not have for minutes. */
function sendHeadersSoon(outgoing: ServerResponse): void {
  outgoing.once("pipe", () =>
    setImmediate(() => outgoing.headersSent || isClosed(outgoing) || outgoing.flushHeaders()),
  );
}

/**
 * Once Node knows a length above 0, it reads `Content-Disposition` as UTF-8 and sends the low byte of each character,
 * which makes a line end of "č". So when the headers go out, the value is put after the length and encoded to match.
 */
function keepDispositionBytes(res: ServerResponse): void {
  const { writeHead } = res;
  res.writeHead = ((...args: Parameters<typeof writeHead>) => {
    const values = [res.getHeader("content-disposition") ?? []].flat();
    if (values.length > 0 && Number(res.getHeader("content-length")) > 0) {
      res.removeHeader("content-disposition");
      res.setHeader(
        "Content-Disposition",
        values.map((value) => Buffer.from(String(value)).toString("latin1")),
      );
    }
    return writeHead.apply(res, args);
  }) as typeof writeHead;
}

/** The site's headers replace those that middleware has set, but add to its `Vary` and its cookies. */
function setHeaders(ctx: ParameterizedContext, headers: readonly string[]): void {
  const { res } = ctx;
  const isHttp2 = ctx.req.httpVersionMajor === 2;
  for (let i = 0; i < headers.length; i += 2) {
    const name = headers[i];
    const value = headers[i + 1];
    if (isHttp2 && CONNECTION_HEADER.test(name)) continue;
    if (name === "Vary" && res.hasHeader(name)) ctx.vary(value);
    else if (name.toLowerCase() === "set-cookie") ctx.append(name, [value]);
    else if (i === 0 || name !== headers[i - 2]) res.setHeader(name, value);
    // In HTTP/2, Node refuses a second line of many headers.
    else if (isHttp2) res.setHeader(name, `${res.getHeader(name)}, ${value}`);
    else ctx.append(name, value);
  }
  if (!isHttp2 && /[\x80-\xff]/.test(String(res.getHeader("content-disposition")))) keepDispositionBytes(res);
}

/** Describes a reply to Koa, or for ABORT closes the connection. */
export function writeReply(ctx: ParameterizedContext, request: Request, reply: Reply | "ABORT"): void {
  const { res } = ctx;
  if (reply !== "ABORT" && reply.body instanceof Readable) watchStream(ctx, request, reply.body);
  if (reply === "ABORT" || res.headersSent || isClosed(res)) {
    ctx.respond = false;
    if (!res.writableEnded) res.destroy();
    return;
  }
  const { status, headers, body = NO_BYTES } = reply;
  if (body instanceof Readable) sendHeadersSoon(res);
  // Koa guesses a type and a length for a body. A type that is there already spares it the search.
  res.setHeader("Content-Type", "");
  ctx.response.body = body;
  ctx.response.status = status;
  if (!headers.includes("Content-Type")) res.removeHeader("Content-Type");
  if (headers.at(-2) !== "Content-Length") res.removeHeader("Content-Length");
  setHeaders(ctx, headers);
}

/** If the answer is still a 101 when all middleware has run, this sends it and joins the two sockets. */
export function openTunnel(ctx: ParameterizedContext, { socket, response }: Request): void {
  if (ctx.status !== SWITCHING_PROTOCOLS || ctx.body !== response.body) return;
  const remote = response.body as Duplex;
  ctx.respond = false;
  ctx.res.flushHeaders();
  remote.pipe(socket).pipe(remote);
  remote.once("close", () => socket.destroySoon());
}
