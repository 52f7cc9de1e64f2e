import { LimitError } from "../../engine/errors.js";
import { networkCause, SilenceError } from "../../engine/resources/network/network-errors.js";
import { HttpError } from "../core/http-error.js";

/** 504 for an upstream that is slow, and 502 for one that fails in another way. Any other error stays as it is. */
export function upstreamFailure(target: string, cause: unknown): unknown {
  if (cause instanceof LimitError) return new HttpError(502, cause.message, { cause });
  if (cause instanceof SilenceError) {
    return new HttpError(504, `${target} did not answer within Timeout (${cause.timeout / 1000} s)`, { cause });
  }
  const reason = networkCause(cause);
  return reason === undefined ? cause : new HttpError(502, `${target} failed: ${reason}`, { cause });
}
