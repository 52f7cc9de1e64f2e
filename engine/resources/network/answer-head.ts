// Reads the head of an HTTP/1 answer as browsers do. Node's parser refuses much of what devices and old programs send.
import type { IncomingHttpHeaders } from "node:http";
import { invalidAnswer } from "./network-errors.js";

export interface AnswerHead {
  readonly status: number;
  readonly headers: IncomingHttpHeaders;
  /** Names and values in turn. They give the body's type and its length once at most. */
  readonly rawHeaders: string[];
  /** How the body ends: after so many bytes, after its last chunk, or (infinity) with the connection. */
  readonly framing: number | "chunked";
  /** Nothing had to be mended, and the server will keep the connection open. */
  readonly allowsReuse: boolean;
}

const STATUS_LINE = /^HTTP\/(\d\.\d) +([1-9]\d\d)(?!\S)/;
/** `trim` would also take the byte A0, which ends many characters in UTF-8. */
const HEADER_LINE = /^([\w!#$%&'*+.^`|~-]+)([ \t]*):[ \t]*(.*[^ \t])?/s;
const LENGTH = /^\d{1,15}$/;
/** Of these, only the first counts. The values of other repeated headers are joined. */
const SINGLE_HEADERS = new Set(["age", "etag", "expires", "last-modified", "location"]);

function addHeader(headers: IncomingHttpHeaders, key: string, value: string): void {
  if (key === "set-cookie") {
    headers[key] ??= [];
    headers[key].push(value);
  } else if (!Object.hasOwn(headers, key)) headers[key] = value;
  else if (!SINGLE_HEADERS.has(key)) headers[key] += `, ${value}`;
}

function onlyLength(lengths: readonly string[]): string {
  const [first] = lengths;
  if (lengths.some((length) => length !== first)) throw invalidAnswer("it has two values of Content-Length");
  if (!LENGTH.test(first)) throw invalidAnswer("its Content-Length is not a number");
  return first;
}

/** `lines` are unfolded, and have no line ends. Those that are no header are dropped, and the last type counts. */
export function parseHead(lines: readonly string[]): AnswerHead {
  const [, version, status] = STATUS_LINE.exec(lines[0]) ?? [];
  if (status === undefined) throw invalidAnswer("its first line has no status");
  const headers: IncomingHttpHeaders = {};
  const rawHeaders: string[] = [];
  const add = (name: string, key: string, value: string) => {
    rawHeaders.push(name, value);
    addHeader(headers, key, value);
  };
  const [types, lengths]: string[][] = [[], []];
  let isRegular = true;
  for (let i = 1; i < lines.length; i++) {
    const [, name, gap, value = ""] = HEADER_LINE.exec(lines[i]) ?? [];
    isRegular &&= gap === "";
    const key = name?.toLowerCase();
    if (key === "content-type") types.push(value);
    else if (key === "content-length") for (const length of value.split(",")) lengths.push(length.trim());
    else if (key !== undefined) add(name, key, value);
  }

  const { "transfer-encoding": coding, connection = "" } = headers;
  let framing: AnswerHead["framing"] = Number.POSITIVE_INFINITY;
  if (types.length > 0) add("Content-Type", "content-type", types[types.length - 1]);
  // RFC 9112, section 6.3: Transfer-Encoding overrides Content-Length.
  if (coding !== undefined && /\bchunked$/i.test(coding)) framing = "chunked";
  else if (lengths.length > 0) {
    add("Content-Length", "content-length", onlyLength(lengths));
    framing = Number(lengths[0]);
  }
  isRegular &&= types.length <= 1 && lengths.length + (coding?.split(",").length ?? 0) <= 1;
  const staysOpen = version === "1.0" ? /\bkeep-alive\b/i.test(connection) : !/\bclose\b/i.test(connection);
  return { status: Number(status), headers, rawHeaders, framing, allowsReuse: isRegular && staysOpen };
}
