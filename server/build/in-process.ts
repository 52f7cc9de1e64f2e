import { IncomingMessage, ServerResponse } from "node:http";
import { Socket } from "node:net";
import { Readable } from "node:stream";
import { buffer } from "node:stream/consumers";
import { FileBody } from "../../handlers/core/body.js";
import type { Request } from "../../handlers/core/request.js";
import type { Dispatcher } from "../dispatch/dispatcher.js";
import { groupHeaders } from "../reply/reply.js";

export interface LocalRequest {
  readonly method?: string;
  readonly headers?: Readonly<Record<string, string>>;
  readonly body?: string | Uint8Array;
  /** The client's. Default: loopback. */
  readonly address?: string;
  readonly mountPath?: string;
  /** A file that is sent as it is stays unread: the response's `FileBody` says where it is. */
  readonly skipsFiles?: boolean;
}

export interface LocalResponse {
  readonly status: number;
  /** By lower-case name. */
  readonly headers: ReadonlyMap<string, string>;
  readonly body: Buffer;
  /** For what the handlers found out: its `file`, its `failure`. */
  readonly request: Request;
}

function messageFor(target: string, { method = "GET", headers = {}, body, address }: LocalRequest): IncomingMessage {
  const loopback = { value: "127.0.0.1" };
  const incoming = new IncomingMessage(
    Object.defineProperties(new Socket(), {
      remoteAddress: address ? { value: address } : loopback,
      localAddress: loopback,
    }),
  );
  const length = body === undefined ? {} : { "content-length": String(Buffer.byteLength(body)) };
  const named = Object.entries({ host: "localhost", ...length, ...headers }).map(([name, value]) => [
    name.toLowerCase(),
    value,
  ]);
  Object.assign(incoming, {
    method,
    url: target,
    httpVersion: "1.1",
    complete: true,
    headers: Object.fromEntries(named),
  });
  if (body !== undefined) incoming.push(body);
  incoming.push(null);
  return incoming;
}

/** Runs a request for a percent-encoded path and query through every phase, with no connection. */
export async function requestInProcess(
  dispatcher: Dispatcher,
  target: string,
  init: LocalRequest = {},
): Promise<LocalResponse> {
  const incoming = messageFor(target, init);
  const request = dispatcher.accept(incoming, new ServerResponse(incoming), init.mountPath);
  try {
    const reply = await dispatcher.dispatch(request, target);
    if (typeof reply === "string") throw new Error(`a handler aborted the request for ${target}`);
    const skips = init.skipsFiles && request.response.body instanceof FileBody;
    if (skips && reply.body instanceof Readable) reply.body.destroy();
    const content = skips ? undefined : reply.body;
    const body = content instanceof Readable ? await buffer(content) : (content ?? Buffer.alloc(0));
    request.response.bytesSent = body.length;
    const headers = new Map([...groupHeaders(reply)].map(([name, { values }]) => [name, values.join(", ")]));
    return { status: reply.status, headers, body, request };
  } finally {
    await dispatcher.finish(request);
  }
}
