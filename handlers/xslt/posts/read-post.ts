import { Readable } from "node:stream";
import getRawBody from "raw-body";
import { messageOf } from "../../../config/errors.js";
import { LimitError } from "../../../engine/errors.js";
import { parseContentType, readBody } from "../../../engine/resources/http-body.js";
import { HttpError } from "../../http-error.js";
import type { Request } from "../../request.js";
import { INLINE_BYTES } from "../jobs/inline.js";
import type { Posted } from "../jobs/job.js";
import { isJsonType, isXmlType } from "../media-types.js";
import type { XsltOptions } from "../options.js";
import { within } from "../waiting.js";
import { FORM_TYPES, readForm } from "./form-fields.js";

const refusal = (status: number, message: string) => new HttpError(status, message, { expose: true });
const tooLarge = (limit: number) => refusal(413, `the body is larger than MaxBodySize (${limit} bytes)`);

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

async function decompress(body: Buffer, contentEncoding: string, isForm: boolean, options: XsltOptions) {
  const maxSize = isForm ? options.MaxBodySize : options.MaxDocumentSize;
  try {
    return await readBody(Readable.from([body]), { name: "the body", contentEncoding, maxSize });
  } catch (error) {
    if (error instanceof LimitError) throw isForm ? tooLarge(maxSize) : refusal(400, error.message);
    throw refusal(400, `the body cannot be decompressed: ${messageOf(error)}`);
  }
}

/** Reads the body of a POST: a form, XML or JSON. */
export async function readPost(request: Request, options: XsltOptions): Promise<Posted> {
  const contentType = request.peekHeader("content-type") ?? "";
  const { mediaType = "", charset } = parseContentType(contentType);
  const isForm = FORM_TYPES.includes(mediaType);
  if (!isForm && !isXmlType(mediaType) && !isJsonType(mediaType)) {
    throw refusal(415, `a POST must be a form, XML or JSON, not ${mediaType || "a body with no Content-Type"}`);
  }
  const received = await receive(request, options);
  const bytes = await decompress(received, request.peekHeader("content-encoding") ?? "", isForm, options);
  const size = bytes.length;
  if (!isForm) return { bytes, charset, format: isJsonType(mediaType) ? "json" : "xml", size };
  const form = { bytes, contentType, maxFields: options.MaxFields, encoding: options.FormEncoding.name };
  return size > INLINE_BYTES ? { form, size } : readForm(form);
}
