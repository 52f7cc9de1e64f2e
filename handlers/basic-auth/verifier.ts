import type { Piscina } from "piscina";
import { HttpError, RETRY_AFTER } from "../core/http-error.js";
import type { Site } from "../core/site.js";
import { startThreads } from "../shared/threads.js";
import type { Trial } from "./hashes.js";

const MAX_WAITING = 256;

interface Check {
  readonly verdict: Promise<boolean>;
  readonly departures: AbortSignal[];
}

/** Hashes passwords on one thread. bcrypt is slow by design: on the event loop, wrong guesses would hold up every page. */
export class Verifier {
  private thread: Promise<Piscina<Trial, boolean>> | undefined = undefined;
  private readonly checks = new Map<string, Check>();
  private last = Promise.resolve(false);

  constructor(private readonly site: Site) {
    site.onClose(async () => (await this.thread)?.destroy());
  }

  /** Trials with the same `key` that arrive together share one check. One whose clients have all left gives false. */
  async verify(key: string, trial: Trial, departure: AbortSignal): Promise<boolean> {
    const check = this.checks.get(key) ?? this.enqueue(key, trial);
    check.departures.push(departure);
    return check.verdict;
  }

  private enqueue(key: string, trial: Trial): Check {
    if (this.checks.size >= MAX_WAITING) {
      const message = `the server is busy: ${MAX_WAITING} passwords are waiting to be checked`;
      throw new HttpError(503, message, { expose: true, headers: RETRY_AFTER });
    }
    this.thread ??= startThreads(this.site, { module: new URL("./hashes.js", import.meta.url), maxThreads: 1 });
    const departures: AbortSignal[] = [];
    const verdict = Promise.all([this.thread, this.last])
      .then(([thread]) => departures.some(({ aborted }) => !aborted) && thread.run(trial))
      .finally(() => this.checks.delete(key));
    this.last = verdict.catch(() => false);
    const check = { verdict, departures };
    this.checks.set(key, check);
    return check;
  }
}

export const createVerifier = (site: Site) => new Verifier(site);
