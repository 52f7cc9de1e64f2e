import type { IncomingHttpHeaders } from "node:http";
import { Readable } from "node:stream";
import { networkError } from "./network-errors.js";

/** The part of an `AbortSignal` that the client uses. It sets `onabort`, so a signal serves one request at a time. */
export type RequestSignal = Pick<AbortSignal, "aborted" | "reason" | "onabort">;

export interface HttpRequest {
  /** Only its scheme, host and port count. */
  readonly origin: URL;
  /** With the query, exactly as it is to be sent. */
  readonly path: string;
  readonly method: string;
  /** By lower-case name. The client adds `Host` if there is none, and the headers that frame the body. */
  readonly headers: ReadonlyMap<string, string>;
  /** How to spell names, by lower-case name, where that is not with a capital for each word. */
  readonly spellings?: ReadonlyMap<string, string> | undefined;
  /** A stream can be sent only once. */
  readonly body?: Uint8Array | Readable | undefined;
  readonly signal?: RequestSignal | undefined;
  /** Whether the caller would only gather the body of such an answer. One that comes in one piece then needs no stream. */
  readonly readsWhole?: ((head: Omit<HttpAnswer, "body">) => boolean) | undefined;
}

export interface HttpAnswer {
  readonly status: number;
  readonly headers: IncomingHttpHeaders;
  /** Names and values in turn, as they were sent. */
  readonly rawHeaders: readonly string[];
  /** After `101 Switching Protocols`, this is the socket. */
  readonly body: Readable | Buffer;
}

/** The status that accepts a WebSocket. The body of such a message is the other end of the tunnel. */
export const SWITCHING_PROTOCOLS = 101;

/** What may be a method, or the name of a header. */
export const TOKEN = /^[\w!#$%&'*+.^`|~-]+$/;
const NOT_IN_VALUE = /[^\t\x20-\x7e\x80-\xff]/;
const NOT_IN_PATH = /[^\x21-\xff]/;
const METHODS_WITHOUT_BODY = new Set(["GET", "HEAD", "OPTIONS", "TRACE", "DELETE"]);
const FRAMING = new Set(["host", "content-length", "transfer-encoding"]);
/** Names with unusual capitals, and those that every request has. */
const SPELLINGS = new Map(
  `SOAPAction DNT Content-MD5 Sec-WebSocket-Key Sec-WebSocket-Version Sec-WebSocket-Protocol Sec-WebSocket-Extensions
  Accept Accept-Encoding User-Agent X-Forwarded-For X-Forwarded-Host X-Forwarded-Proto`
    .split(/\s+/)
    .map((name) => [name.toLowerCase(), name]),
);

/** Small embedded servers compare names letter for letter. */
function usualSpelling(name: string): string {
  return SPELLINGS.get(name) ?? name.replace(/\b[a-z]/g, (letter) => letter.toUpperCase());
}

function headerLine(name: string, value: string): string {
  if (TOKEN.test(name) && !NOT_IN_VALUE.test(value)) return `${name}: ${value}\r\n`;
  throw networkError("ERR_HEADER", `the header ${JSON.stringify(name)} has a character that HTTP does not allow`);
}

/** The request line and the headers as they are sent, in Latin-1. Throws if a part could be taken for another. */
export function headOf({ origin, path, method, headers, spellings, body }: HttpRequest): string {
  if (!TOKEN.test(method) || NOT_IN_PATH.test(path)) {
    throw networkError("ERR_TARGET", "the method or the address has a character that HTTP does not allow");
  }
  let head = `${method} ${path || "/"} HTTP/1.1\r\n${headerLine("Host", headers.get("host") ?? origin.host)}`;
  for (const [name, value] of headers) {
    if (!FRAMING.has(name)) head += headerLine(spellings?.get(name) ?? usualSpelling(name), value);
  }
  const length = body instanceof Readable ? headers.get("content-length") : String(body?.length ?? 0);
  if (length === undefined) head += "Transfer-Encoding: chunked\r\n";
  else if (body !== undefined || !METHODS_WITHOUT_BODY.has(method)) head += headerLine("Content-Length", length);
  return `${head}${headers.has("connection") ? "" : "Connection: keep-alive\r\n"}\r\n`;
}

/** The address in a header, with its bytes beyond ASCII escaped. They are read as Latin-1, but most are UTF-8. */
export function addressIn(value: string): string {
  return value.replace(/[\x80-\xff]/g, (byte) => `%${byte.charCodeAt(0).toString(16).toUpperCase()}`);
}

/** An answer with some of its headers replaced or removed. */
export function withHeaders(answer: HttpAnswer, changes: IncomingHttpHeaders): HttpAnswer {
  const { rawHeaders } = answer;
  const kept = rawHeaders.filter((_, i) => !Object.hasOwn(changes, rawHeaders[i - (i % 2)].toLowerCase()));
  const added = Object.entries(changes).flatMap(([name, values = []]) => [values].flat().flatMap((one) => [name, one]));
  return { ...answer, headers: { ...answer.headers, ...changes }, rawHeaders: [...kept, ...added] };
}
