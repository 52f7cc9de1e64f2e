import type { Environment } from "../../environment.js";
import { located, type Message, ResourceError } from "../../errors.js";
import { NetworkWait } from "./downloads.js";

/** Each download starts the work again, so a stylesheet that crawls without end must be stopped. */
export const MAX_DOWNLOADS = 1000;

export function tooManyDownloads(uri: string): ResourceError {
  return new ResourceError("network", `${uri} is not fetched: one transform may fetch ${MAX_DOWNLOADS} addresses`);
}

/**
 * Runs synchronous engine work to its end: whenever it needs the network, waits and starts it again.
 * `beforeWaiting` may give up by throwing.
 */
export async function whenDownloaded<Result>(work: () => Result, beforeWaiting?: () => void): Promise<Result> {
  for (let downloads = 0; ; downloads++) {
    try {
      return work();
    } catch (error) {
      if (!(error instanceof NetworkWait)) throw error;
      if (downloads === MAX_DOWNLOADS) throw tooManyDownloads(error.uri);
      beforeWaiting?.();
      await error.download();
    }
  }
}

/** As `whenDownloaded`. `work` must use the environment that it is given, which delivers no message a second time. */
export async function settle<Result>(
  environment: Environment,
  work: (environment: Environment) => Result,
): Promise<Result> {
  if (!environment.resolver.online) return work(environment);
  const delivered = new Map<string, number>();
  return whenDownloaded(() => {
    const seen = new Map<string, number>();
    const onMessage = (message: Message): void => {
      const key = located(message, message.text);
      const times = (seen.get(key) ?? 0) + 1;
      seen.set(key, times);
      if (times <= (delivered.get(key) ?? 0)) return;
      delivered.set(key, times);
      environment.onMessage(message);
    };
    return work({ ...environment, onMessage });
  });
}
