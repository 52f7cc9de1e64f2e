import { HttpError } from "../core/http-error.js";
import type { Request } from "../core/request.js";

export const READ_METHODS = ["GET", "HEAD"];
export const FORM_METHODS = [...READ_METHODS, "POST"];

/** Throws a 405 unless the request has one of these methods. */
export function allowOnly({ method }: Request, methods: readonly string[]): void {
  if (methods.includes(method)) return;
  throw new HttpError(405, `${method} is not allowed here`, { expose: true, headers: { Allow: methods.join(", ") } });
}
