import { HttpError, RETRY_AFTER } from "../core/http-error.js";
import type { Site } from "../core/site.js";
import { SharedThreads } from "../shared/threads.js";
import type { PasswordCheck } from "./hashes.js";

const MAX_WAITING = 256;

interface QueuedCheck {
  readonly isRight: Promise<boolean>;
  /** For each request that waits for this check: whether it still needs the answer. */
  readonly waiters: (() => boolean)[];
}

const thread = new SharedThreads<PasswordCheck, boolean>({
  module: new URL("./hashes.js", import.meta.url),
  maxThreads: 1,
});

/** Hashes passwords on one thread. bcrypt is slow by design: on the event loop, wrong guesses would hold up every page. */
export class Verifier {
  private readonly queue = new Map<string, QueuedCheck>();
  private last = Promise.resolve(false);

  constructor(site: Site) {
    thread.addUser(site);
  }

  /**
   * Checks with the same `key` share one computation (single flight). If no request `isWaiting` any more when
   * its turn comes, it is skipped and gives false.
   */
  async verify(key: string, check: PasswordCheck, isWaiting: () => boolean): Promise<boolean> {
    const queued = this.queue.get(key) ?? this.enqueue(key, check);
    queued.waiters.push(isWaiting);
    return queued.isRight;
  }

  private enqueue(key: string, check: PasswordCheck): QueuedCheck {
    if (this.queue.size >= MAX_WAITING) {
      const message = `the server is busy: ${MAX_WAITING} passwords are waiting to be checked`;
      throw new HttpError(503, message, { expose: true, headers: RETRY_AFTER });
    }
    const waiters: QueuedCheck["waiters"] = [];
    const isRight = Promise.all([thread.get(), this.last])
      .then(([started]) => waiters.some((isWaiting) => isWaiting()) && started.run(check))
      .finally(() => this.queue.delete(key));
    this.last = isRight.catch(() => false);
    const queued = { isRight, waiters };
    this.queue.set(key, queued);
    return queued;
  }
}

export const createVerifier = (site: Site) => new Verifier(site);
