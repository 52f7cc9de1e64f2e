import { hash } from "node:crypto";
import { Readable } from "node:stream";
import { messageOf } from "../../config/errors.js";
import { LimitError } from "../../engine/errors.js";
import { parseContentType, readBody } from "../../engine/resources/http-body.js";
import { tooLarge } from "../../engine/resources/policy.js";
import { type Body, type FileBody, StoredBody } from "../body.js";
import { HttpError } from "../http-error.js";
import { upstreamFailure } from "../proxy/proxy.js";
import type { Response } from "../response.js";
import type { Content } from "./jobs/job.js";
import type { XsltOptions } from "./options.js";
import { within } from "./waiting.js";

async function drain(stream: Readable, name: string, { MaxDocumentSize, Timeout }: XsltOptions): Promise<Buffer> {
  const late = () => new HttpError(504, `${name} did not arrive within Timeout (${Timeout} s)`);
  try {
    return await within(
      Timeout,
      readBody(stream, { name, contentEncoding: undefined, maxSize: MaxDocumentSize }),
      late,
    );
  } finally {
    stream.destroy();
  }
}

async function bytesOf(body: Exclude<Body, FileBody>, name: string, options: XsltOptions): Promise<Uint8Array> {
  if (body instanceof Readable) return drain(body, name, options);
  const bytes = body instanceof StoredBody ? body.bytes : typeof body === "string" ? Buffer.from(body) : body;
  if (bytes.length > options.MaxDocumentSize) throw tooLarge(name, options.MaxDocumentSize);
  return bytes;
}

/**
 * Reads the body that a `Source` answered with. The response keeps the same bytes, in case it is sent as it is.
 * `target` is the URL that it came from, if that is an upstream's.
 */
export async function readContent(
  response: Response,
  body: Exclude<Body, FileBody>,
  target: string | undefined,
  options: XsltOptions,
): Promise<Content> {
  const name = target ?? "the response of the Source";
  try {
    const sent = await bytesOf(body, name, options);
    if (body instanceof Readable) response.body = sent;
    const contentEncoding = sent.length > 0 ? response.headers.get("content-encoding") : undefined;
    const bytes = contentEncoding
      ? await readBody(Readable.from([sent]), { name, contentEncoding, maxSize: options.MaxDocumentSize })
      : sent;
    const charset = typeof body === "string" ? "utf-8" : parseContentType(response.type).charset;
    const noStore = /\bno-store\b/i.test(response.headers.all("cache-control").join());
    return { bytes, charset, noStore, digest: `${hash("sha256", bytes, "base64")}${charset ?? ""}` };
  } catch (cause) {
    if (target === undefined || cause instanceof HttpError) throw cause;
    throw cause instanceof LimitError
      ? new HttpError(502, messageOf(cause), { cause })
      : upstreamFailure(target, cause);
  }
}
