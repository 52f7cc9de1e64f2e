import { type Download, DownloadTimeout } from "../../../engine/resources/network/downloads.js";
import { HttpError } from "../../core/http-error.js";
import type { Access } from "../access/access.js";
import { JobRefused } from "./job.js";

/** Fetches as `Network.get` does. The engine would go on without what did not come in time, but a page must not. */
export function fetchForJob({ network, policy }: Access, uri: string): Download {
  if (network === undefined) throw new Error(`${uri} is on no origin of the policy`);
  try {
    return network.get(uri, policy);
  } catch (error) {
    if (!(error instanceof DownloadTimeout)) throw error;
    throw new JobRefused(new HttpError(504, error.message, { cause: error }));
  }
}
