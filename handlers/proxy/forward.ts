import { Readable } from "node:stream";
import { discard, gather, wholeOrStream } from "../../engine/resources/network/http-body.js";
import { type HttpAnswer, type HttpRequest, withHeaders } from "../../engine/resources/network/http-message.js";
import type { Request } from "../core/request.js";
import { isChangedType } from "../shared/changed-pages.js";
import { essenceOf } from "../shared/media-types.js";
import { reserveMemory } from "../shared/memory.js";
import { exchangeOf } from "../shared/source-exchange.js";

/** Sends a request to the upstream, with the headers as they are at that moment. */
export type Ask = (method: string, more?: Pick<HttpRequest, "body" | "readsWhole">) => Promise<HttpAnswer>;

/** A body up to this size is read before it is sent. It then has a length, which devices need, and can be sent again. */
const SHORT_BODY = 256 * 1024;

async function bodyOf(request: Request): Promise<Uint8Array | Readable | undefined> {
  if (!request.hasBody || request.method === "GET" || request.method === "HEAD") return undefined;
  if (Number(request.peekHeader("content-length")) > SHORT_BODY) return request.body;
  const reserve = (bytes: number) => reserveMemory(request, bytes, "upload");
  return wholeOrStream(request.body, (size) => size > SHORT_BODY, reserve);
}

const XML_START = /^\uFEFF?\s*<\?xml/;
/** Enough for a byte-order mark, a blank line and `<?xml`. */
const XML_START_SIZE = 10;

/** An answer with no type is XML if it starts as XML does, which is how a browser takes it. */
async function withSniffedType(request: Request, answer: HttpAnswer): Promise<HttpAnswer> {
  const { status, headers, body } = answer;
  if (status !== 200 || headers["content-type"] || headers["x-content-type-options"]) return answer;
  const reserve = (bytes: number) => reserveMemory(request, bytes, "fetch");
  const { bytes, isWhole } =
    body instanceof Readable
      ? await gather(body, (size) => size >= XML_START_SIZE, reserve)
      : { bytes: body, isWhole: true };
  const read = isWhole ? { ...answer, body: bytes } : answer;
  return XML_START.test(bytes.toString("utf8", 0, XML_START_SIZE))
    ? withHeaders(read, { "content-type": "text/xml" })
    : read;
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
  const readsWhole: HttpRequest["readsWhole"] = (head) =>
    head.status === 200 && exchangeOf(request)?.reads(essenceOf(head.headers["content-type"])) === true;
  const answer = await ask("GET", { readsWhole });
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
  if (!isSource) return ask(method, { body: await bodyOf(request) });
  const isRead = method === "GET" || method === "HEAD";
  return withSniffedType(
    request,
    await (isRead ? askAsSource(request, headers, ask) : ask(method, { body: await bodyOf(request) })),
  );
}
