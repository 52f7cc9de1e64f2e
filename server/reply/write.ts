import type { IncomingMessage, ServerResponse } from "node:http";
import { pipeline, Readable } from "node:stream";
import type { Request } from "../../handlers/core/request.js";
import type { Reply } from "./reply.js";

/** How long a client may go on sending a body that nobody wants. Closing at once could lose it the answer. */
const LINGER = 5000;

function discardRest(incoming: IncomingMessage): void {
  if (incoming.complete) return;
  const timer = setTimeout(() => incoming.complete || incoming.socket.destroy(), LINGER).unref();
  incoming.once("close", () => clearTimeout(timer));
  incoming.unpipe().resume();
}

/** Counts a stream's bytes as the request's `$b`, and logs its failure. */
export function watchStream(request: Request, stream: Readable): void {
  stream.on("data", (chunk: Buffer | string) => {
    request.response.bytesSent += Buffer.byteLength(chunk);
  });
  stream.pause();
  stream.on("error", (error: NodeJS.ErrnoException) => {
    if (error.code !== "ERR_STREAM_PREMATURE_CLOSE" && error.name !== "AbortError") request.logError(error);
  });
}

/** The one place where a listener's response is written. */
export function writeReply(
  request: Request,
  { status, headers, body }: Reply,
  outgoing: ServerResponse,
  sendTimeout: number,
): void {
  const incoming = outgoing.req;
  outgoing.writeHead(status, headers);
  if (body instanceof Readable) {
    watchStream(request, body);
    // A failure destroys both, so the client sees that the body is incomplete.
    pipeline(body, outgoing, () => {});
  } else {
    request.response.bytesSent = body?.length ?? 0;
    outgoing.end(body);
  }
  if (outgoing.writableFinished && incoming.complete) return;
  if (incoming.headers["content-length"] || incoming.headers["transfer-encoding"]) {
    outgoing.once("finish", () => discardRest(incoming));
  }
  if (outgoing.writableFinished) return;
  // A source that is silent is not the client's fault.
  outgoing.setTimeout(sendTimeout, () => outgoing.writableLength > 0 && outgoing.destroy());
}

/** Calls back once, when the response has left or its connection has closed. */
export function whenDone(outgoing: ServerResponse, callback: () => void): void {
  const { req: incoming } = outgoing;
  if (outgoing.writableFinished || incoming.socket.destroyed) {
    callback();
    return;
  }
  // A pipelined response that still waits for its turn never hears that the connection has closed.
  const waiting = outgoing.socket ? undefined : incoming.socket.setMaxListeners(0);
  const done = () => {
    outgoing.off("close", done);
    waiting?.off("close", done);
    if (waiting?.destroyed) outgoing.emit("close");
    callback();
  };
  outgoing.once("close", done);
  waiting?.once("close", done);
}
