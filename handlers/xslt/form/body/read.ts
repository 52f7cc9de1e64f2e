// Receives the body of a POST, on the event loop. The job that transforms it parses it: see parse.ts.
import { finished } from "node:stream";
import getRawBody from "raw-body";
import { parseContentType } from "../../../../engine/resources/network/http-body.js";
import type { StoredBytes } from "../../../../engine/resources/uploads.js";
import { HttpError } from "../../../core/http-error.js";
import type { Request } from "../../../core/request.js";
import { isJsonType, isXmlType } from "../../../shared/media-types.js";
import { reserveMemory } from "../../../shared/memory.js";
import type { XsltOptions } from "../../options.js";
import { codingsOf, decompress, documentLimit, expansionLimit } from "./decompress.js";
import { ChunkMerger } from "./merge-chunks.js";
import { FORM_TYPES, type PostedBody, refusal } from "./posted.js";
import { SHORT_BODY_BYTES, spool } from "./spool.js";

function formatOf(contentType: string): PostedBody["format"] {
  const { mediaType = "" } = parseContentType(contentType);
  if (Object.values(FORM_TYPES).includes(mediaType)) return "form";
  if (isJsonType(mediaType)) return "json";
  if (isXmlType(mediaType)) return "xml";
  throw refusal(415, `a POST must be a form, XML or JSON, not ${mediaType || "a body with no Content-Type"}`);
}

const incomplete = (cause: Error) => refusal(400, `the body is incomplete: ${cause.message}`);

function tooSlow(seconds: number): HttpError {
  const message = `the body did not arrive within Timeout (${seconds} s)`;
  return new HttpError(408, message, { expose: true, headers: { Connection: "close" } });
}

/** Most posts are short, and say so. */
async function readShort(request: Request, chunks: ChunkMerger, length: number): Promise<Buffer> {
  const body = await getRawBody(chunks, { length, limit: SHORT_BODY_BYTES }).catch((error) => {
    throw error instanceof HttpError ? error : incomplete(error);
  });
  await reserveMemory(request, length, "upload");
  return body;
}

async function receive(request: Request, { MaxBodySize, Timeout }: XsltOptions): Promise<StoredBytes> {
  const tooLarge = () => refusal(413, `the body is larger than MaxBodySize (${MaxBodySize} bytes)`);
  const declared = Number(request.peekHeader("content-length"));
  // This comes before the body is touched, which would invite the client to send it.
  if (declared > MaxBodySize) throw tooLarge();
  const { body } = request;
  // A failure ends this stream and not the request's own, so that the client can still be told the reason.
  const chunks = body.pipe(new ChunkMerger());
  const stopWatching = finished(body, { writable: false }, (error) => error && chunks.destroy(incomplete(error)));
  const timer = setTimeout(() => chunks.destroy(tooSlow(Timeout)), Timeout * 1000);
  try {
    if (declared <= SHORT_BODY_BYTES) return await readShort(request, chunks, declared);
    return await spool(request, chunks, { bytes: MaxBodySize, error: tooLarge });
  } finally {
    clearTimeout(timer);
    stopWatching();
  }
}

function postedBody(content: StoredBytes, contentType: string, options: XsltOptions): PostedBody {
  const format = formatOf(contentType);
  return { content, format, contentType, maxFields: options.MaxFields, formEncoding: options.FormEncoding.name };
}

/** Reads the body of a POST: a form, XML or JSON. It stays valid until the request finishes. */
export async function readPost(request: Request, options: XsltOptions): Promise<PostedBody> {
  const contentType = request.peekHeader("content-type") ?? "";
  const format = formatOf(contentType);
  const codings = codingsOf(request);
  let content = await receive(request, options);
  const expansion = expansionLimit(content.length, format, options);
  for (const coding of codings) content = await decompress(request, content, coding, expansion);
  if (format !== "form" && content.length > options.MaxDocumentSize) throw documentLimit(format, options).error();
  return postedBody(content, contentType, options);
}

/** The query of a request, as the form that a browser would have posted. */
export function queryAsPost(request: Request, options: XsltOptions): PostedBody {
  return postedBody(Buffer.from(request.query, "latin1"), FORM_TYPES.urlEncoded, options);
}
