import { LimitError, PixslError } from "../../engine/errors.js";
import { HttpError, RETRY_AFTER } from "../core/http-error.js";
import type { Access } from "./access/access.js";
import type { Blame } from "./run/job.js";

/** A stylesheet was edited between the lookup of its parameters and its run. */
export class StylesheetChanged extends Error {}

function badBody(cause: Error): HttpError {
  const reason = cause instanceof PixslError ? cause.reason : cause.message;
  const place = cause instanceof PixslError && cause.line ? ` at line ${cause.line}, column ${cause.column}` : "";
  return new HttpError(400, `the body cannot be read${place}: ${reason}`, { expose: true });
}

/** The error that gives a failed job its status. An error of the site's own stays as it is, and is a 500. */
export function failureOf({ failure: cause, blame }: { failure: Error; blame?: Blame }, access: Access): Error {
  if (blame === "edit") return new StylesheetChanged(cause.message);
  if (blame === "posted") return badBody(cause);
  if (blame === "write") return new HttpError(403, cause.message, { cause });
  if (blame === "database") return new HttpError(503, cause.message, { cause, headers: RETRY_AFTER });
  const isUpstreams = blame === "network" || (blame === "source" && access.policy.siteMap.upstream !== undefined);
  return isUpstreams ? new HttpError(502, cause.message, { cause }) : cause;
}

/** A page that ran out of time may succeed when the server has less to do. */
export function withTimeoutStatus(error: unknown): unknown {
  if (!(error instanceof LimitError && error.limit === "Timeout")) return error;
  return new HttpError(503, error.message, { cause: error, headers: RETRY_AFTER });
}
