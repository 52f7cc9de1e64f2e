import type { IncomingMessage, ServerResponse } from "node:http";
import { hasBody, isClosed, streamOf } from "../../handlers/core/messages.js";

/** How long a client may go on sending a body that nobody wants. Closing at once could lose it the answer. */
const LINGER_MS = 5000;

/** Reads and drops the rest of a body, so that the connection can be used again. */
function discardBody(incoming: IncomingMessage): void {
  if (incoming.complete) return;
  const [stream, socket] = [streamOf(incoming), incoming.socket];
  const cutOff = () => (stream ? stream.close() : socket?.destroy());
  const timer = setTimeout(() => incoming.complete || cutOff(), LINGER_MS).unref();
  incoming.once("close", () => clearTimeout(timer));
  incoming.unpipe().resume();
}

/** Once a response is being written, limits how long its client may leave it unread or go on sending. */
export function limitSlowClient(incoming: IncomingMessage, outgoing: ServerResponse, sendTimeoutMs: number): void {
  if (!incoming.complete && hasBody(incoming)) {
    if (outgoing.writableFinished) discardBody(incoming);
    else (streamOf(outgoing) ?? outgoing).once("finish", () => discardBody(incoming));
  }
  if (isClosed(outgoing)) return;
  // With nothing waiting to be sent, it is the source that is silent, and not the client.
  outgoing.setTimeout(sendTimeoutMs, () => outgoing.writableLength > 0 && outgoing.destroy());
}
