// Reads Node's request and response objects, for HTTP/1 and HTTP/2 alike. Every parser here takes linear time.
import type { IncomingMessage, ServerResponse } from "node:http";
import type { ServerHttp2Stream } from "node:http2";
import { isIP, type Socket } from "node:net";
import { type Client, plainAddress } from "../../expressions/scope.js";
import { Table } from "./table.js";

const HOST = /^(?:[\w.-]+|\[[\da-f:.]+\])(?::\d{1,5})?$/;

/** The items of a comma-separated header. */
export function itemsOf(header: string | readonly string[] | undefined): string[] {
  return header
    ? String(header)
        .split(",")
        .map((item) => item.trim())
    : [];
}

/** Who is asking. `X-Forwarded-` headers count only as far back as trusted proxies wrote them. */
export function clientOf({ socket, headers }: IncomingMessage, isTrusted: (address: string) => boolean): Client {
  let address = plainAddress(socket.remoteAddress);
  let secure = "encrypted" in socket;
  let host = headers.host ?? "";
  if (isTrusted(address)) {
    secure = (itemsOf(headers["x-forwarded-proto"]).at(-1) ?? (secure ? "https" : "http")).toLowerCase() === "https";
    host = itemsOf(headers["x-forwarded-host"]).at(-1) ?? host;
    for (const hop of itemsOf(headers["x-forwarded-for"]).reverse()) {
      if (!isIP(hop)) break;
      address = plainAddress(hop);
      if (!isTrusted(address)) break;
    }
  }
  host = host.toLowerCase();
  return { address, secure, host: HOST.test(host) ? host : "" };
}

/** The decoded value of the first cookie of that name in a `Cookie` header. */
export function cookieIn(header: string | undefined, name: string): string | undefined {
  for (const pair of header?.split(";") ?? []) {
    const equals = pair.indexOf("=");
    if (equals < 0 || pair.slice(0, equals).trim() !== name) continue;
    const value = pair.slice(equals + 1).trim();
    const unquoted = /^".*"$/.test(value) ? value.slice(1, -1) : value;
    try {
      return decodeURIComponent(unquoted);
    } catch {
      return unquoted;
    }
  }
  return undefined;
}

/** A request's headers as a table that handlers may change. HTTP/2's pseudo-headers are left out. */
export function copyHeaders({ headers, rawHeaders }: IncomingMessage): Table<string> {
  const [sent, table] = [new Table<string>(true), new Table<string>(true)];
  for (let i = 0; i < rawHeaders.length; i += 2) sent.add(rawHeaders[i], rawHeaders[i + 1]);
  for (const [name, joined = []] of Object.entries(headers)) {
    if (name.startsWith(":") || name === "__proto__") continue;
    // Repeated lines stay apart, unless Node or a middleware has made something else of them.
    const lines = sent.all(name);
    for (const value of lines.length > 1 && lines.join(", ") === joined ? lines : [joined].flat())
      table.add(name, value);
  }
  for (const value of sent.all("__proto__")) table.add("__proto__", value);
  return table;
}

/** The HTTP/2 stream that carries a request or a response. In HTTP/1 there is none. */
export function streamOf(message: IncomingMessage | ServerResponse): ServerHttp2Stream | undefined {
  return (message as { stream?: ServerHttp2Stream }).stream;
}

/** Whether the client has announced a body. In HTTP/2 it needs no header for that. */
export function hasBody(incoming: IncomingMessage): boolean {
  const { "content-length": length, "transfer-encoding": coding } = incoming.headers;
  if (length !== undefined) return Number(length) > 0;
  return coding !== undefined || streamOf(incoming)?.endAfterHeaders === false;
}

/** Whether nothing more can be sent: the response is complete, or its client has left. */
export function isClosed(outgoing: ServerResponse): boolean {
  // Node takes the socket from a request whose reader has destroyed it.
  const socket: Socket | null = outgoing.socket ?? outgoing.req.socket;
  return streamOf(outgoing)?.destroyed ?? (outgoing.writableFinished || socket?.destroyed !== false);
}

/** Calls back once, when the response has been sent or its client has left. */
export function whenClosed(outgoing: ServerResponse, callback: () => void): void {
  if (isClosed(outgoing)) {
    callback();
    return;
  }
  (streamOf(outgoing) ?? outgoing).once("close", callback);
  if (outgoing.socket) return;
  // A pipelined response that waits for its turn has no socket yet, so Node does not tell it when the client leaves.
  const socket = outgoing.req.socket.setMaxListeners(0);
  const tell = () => outgoing.emit("close");
  socket.once("close", tell);
  outgoing.once("close", () => socket.off("close", tell));
}

/** Calls back if the client leaves before the response is complete. */
export function whenAbandoned(outgoing: ServerResponse, callback: () => void): void {
  whenClosed(outgoing, () => outgoing.writableEnded || callback());
}
