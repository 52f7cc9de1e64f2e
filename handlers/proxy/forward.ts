import type { Readable } from "node:stream";
import { discard, wholeOrStream } from "../../engine/resources/network/http-body.js";
import type { HttpAnswer } from "../../engine/resources/network/http-message.js";
import type { Request } from "../core/request.js";
import { isChangedType } from "../shared/changed-pages.js";
import { essenceOf } from "../shared/media-types.js";
import { reserveMemory } from "../shared/memory.js";
import { exchangeOf } from "../shared/source-exchange.js";

/** Sends a request to the upstream, with the headers as they are at that moment. */
export type Ask = (method: string, body?: Uint8Array | Readable) => Promise<HttpAnswer>;

/** A body up to this size is read before it is sent. It then has a length, which devices need, and can be sent again. */
const SHORT_BODY = 256 * 1024;

async function bodyOf(request: Request): Promise<Uint8Array | Readable | undefined> {
  if (!request.hasBody || request.method === "GET" || request.method === "HEAD") return undefined;
  if (Number(request.peekHeader("content-length")) > SHORT_BODY) return request.body;
  const reserve = (bytes: number) => reserveMemory(request, bytes, "upload");
  return wholeOrStream(request.body, (size) => size > SHORT_BODY, reserve);
}

/** The reader needs a whole body that it can decompress. What it will not read may stay a range or a 304. */
async function askAsSource(request: Request, headers: Map<string, string>, ask: Ask): Promise<HttpAnswer> {
  const reads = (type: string) => exchangeOf(request)?.reads(type) !== false || isChangedType(request.site, type);
  // A 304 has no type, so only the path's extension can show that the upstream's validators are the page's too.
  const likelyType = request.site.mediaTypeOf(request.path);
  if (likelyType === undefined || reads(essenceOf(likelyType))) {
    headers.delete("if-none-match");
    headers.delete("if-modified-since");
  }
  const answer = await ask("GET");
  if (!headers.has("range")) return answer;
  const type = essenceOf(answer.headers["content-type"]);
  const hidesWhole = answer.status === 206 ? reads(type) || type === "multipart/byteranges" : answer.status === 416;
  if (!hidesWhole) return answer;
  discard(answer.body);
  headers.delete("range");
  headers.delete("if-range");
  return ask("GET");
}

/** Passes the visitor's own request on. */
export async function forward(request: Request, headers: Map<string, string>, ask: Ask): Promise<HttpAnswer> {
  const { method, isSource } = request;
  if (isSource && (method === "GET" || method === "HEAD")) return askAsSource(request, headers, ask);
  return ask(method, await bodyOf(request));
}
