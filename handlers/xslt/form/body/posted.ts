import type { StoredBytes } from "../../../../engine/resources/uploads.js";
import { HttpError } from "../../../core/http-error.js";

/** The body of a POST, decompressed, and how to read it. It is plain data, so that any thread can parse it. */
export interface PostedBody {
  readonly content: StoredBytes;
  readonly format: "form" | "xml" | "json";
  readonly contentType: string;
  readonly maxFields: number;
  /** The name of `FormEncoding`. */
  readonly formEncoding: string;
}

/** An error for a body that is not accepted. The client is told the reason. */
export const refusal = (status: number, message: string) => new HttpError(status, message, { expose: true });

export const FORM_TYPES = {
  urlEncoded: "application/x-www-form-urlencoded",
  multipart: "multipart/form-data",
  plain: "text/plain",
};
