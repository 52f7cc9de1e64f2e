import { Readable } from "node:stream";
import { messageOf } from "../../../config/errors.js";
import { asBuffer } from "../../../engine/encoding/encoding.js";
import { findEncoding, UTF_8 } from "../../../engine/encoding/index.js";
import { LimitError } from "../../../engine/errors.js";
import { parseContentType, readBody } from "../../../engine/resources/network/http-body.js";
import { HttpError } from "../../core/http-error.js";
import type { Field } from "./document.js";
import { readFields } from "./fields.js";

/** The body of a POST as it arrived, and how to read it. It is plain data, so that any thread can do that. */
export interface RawPost {
  readonly body: Uint8Array;
  readonly format: "form" | "xml" | "json";
  readonly contentType: string;
  readonly contentEncoding: string | undefined;
  /** After decompression: `MaxBodySize` for a form, and otherwise `MaxDocumentSize`. */
  readonly maxSize: number;
  readonly maxFields: number;
  /** The name of `FormEncoding`. */
  readonly formEncoding: string;
}

export type DecodedPost = { readonly size: number } & (
  | { readonly fields: readonly Field[] }
  | { readonly bytes: Uint8Array; readonly charset?: string; readonly format: "xml" | "json" }
);

export const refusal = (status: number, message: string) => new HttpError(status, message, { expose: true });
export const tooLarge = (limit: number) => refusal(413, `the body is larger than MaxBodySize (${limit} bytes)`);

/** Gives the post back as it is if its content is over `effort` bytes but may be within its limit. */
export async function decodePost(post: RawPost, effort = post.maxSize): Promise<RawPost | DecodedPost> {
  const { format, contentType, contentEncoding, maxSize } = post;
  let bytes: Buffer;
  try {
    const body = Readable.from([asBuffer(post.body)]);
    bytes = await readBody(body, { name: "the body", contentEncoding, maxSize: Math.min(maxSize, effort) });
  } catch (error) {
    if (!(error instanceof LimitError)) throw refusal(400, `the body cannot be decompressed: ${messageOf(error)}`);
    if (effort < maxSize) return post;
    throw format === "form" ? tooLarge(maxSize) : refusal(400, error.message);
  }
  const size = bytes.length;
  if (format !== "form") return { bytes, charset: parseContentType(contentType).charset, format, size };
  const settings = { MaxFields: post.maxFields, FormEncoding: findEncoding(post.formEncoding) ?? UTF_8 };
  return { fields: await readFields(bytes, contentType, settings), size };
}
