import getRawBody from "raw-body";
import { parseContentType } from "../../../engine/resources/network/http-body.js";
import { HttpError } from "../../core/http-error.js";
import type { Request } from "../../core/request.js";
import { isJsonType, isXmlType } from "../../shared/media-types.js";
import { within } from "../../shared/timeout.js";
import type { XsltOptions } from "../options.js";
import { INLINE_BYTES } from "../run/event-loop.js";
import { type DecodedPost, decodePost, type RawPost, refusal, tooLarge } from "./decode.js";
import { FORM_TYPES } from "./fields.js";

async function receive(request: Request, { MaxBodySize: maxBodySize, Timeout: timeout }: XsltOptions): Promise<Buffer> {
  const reading = getRawBody(request.body, { limit: maxBodySize, length: request.peekHeader("content-length") });
  const body = reading.catch((error: getRawBody.RawBodyError) => {
    if (error.status === 413) throw tooLarge(maxBodySize);
    throw error.status === 400 ? refusal(400, `the body is incomplete: ${error.message}`) : error;
  });
  return within(timeout, body, () => {
    const message = `the body did not arrive within Timeout (${timeout} s)`;
    return new HttpError(408, message, { expose: true, headers: { Connection: "close" } });
  });
}

function formatOf(contentType: string): RawPost["format"] {
  const { mediaType = "" } = parseContentType(contentType);
  if (FORM_TYPES.includes(mediaType)) return "form";
  if (isJsonType(mediaType)) return "json";
  if (isXmlType(mediaType)) return "xml";
  throw refusal(415, `a POST must be a form, XML or JSON, not ${mediaType || "a body with no Content-Type"}`);
}

/**
 * Reads the body of a POST: a form, XML or JSON. A large one stays raw for the thread that gets the job, so that
 * bodies which expand take memory by the number of threads, and not by the number of requests.
 */
export async function readPost(request: Request, options: XsltOptions): Promise<RawPost | DecodedPost> {
  const contentType = request.peekHeader("content-type") ?? "";
  const format = formatOf(contentType);
  const post = {
    body: await receive(request, options),
    format,
    contentType,
    contentEncoding: request.peekHeader("content-encoding"),
    maxSize: format === "form" ? options.MaxBodySize : options.MaxDocumentSize,
    maxFields: options.MaxFields,
    formEncoding: options.FormEncoding.name,
  };
  return decodePost(post, INLINE_BYTES);
}
