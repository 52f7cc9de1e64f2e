// Computes the password hashes that transforms ask for. A login that waits here holds no worker thread and no lock
// of a database, so a flood of logins holds up nothing but other logins.
import { HashNeeded, type SolvedHash } from "../../../engine/extensions/effects/password-hashes.js";
import { type HashTask, solveHash } from "../../../engine/extensions/effects/scrypt.js";
import { Semaphore } from "../../../engine/semaphore.js";
import { HttpError, RETRY_AFTER } from "../../core/http-error.js";
import type { Request } from "../../core/request.js";
import { reserveMemory } from "../../shared/memory.js";
import type { XsltOptions } from "../options.js";

/** Files and compression need the other two of libuv's four threads. */
const HASHES_AT_ONCE = 2;
/** What a password takes while it waits: two bytes for each character, here and in the next job. */
const BYTES_PER_CHARACTER = 4;

const queue = new Semaphore(HASHES_AT_ONCE);

type QueueOptions = Pick<XsltOptions, "MaxQueue" | "Timeout">;

const busy = (reason: string) =>
  new HttpError(503, `the server is busy: ${reason}`, { expose: true, headers: RETRY_AFTER });

async function awaitTurn(request: Request, { MaxQueue, Timeout }: QueueOptions): Promise<void> {
  if (queue.isFull && queue.waiting >= MaxQueue) throw busy(`more passwords are waiting than MaxQueue (${MaxQueue})`);
  request.signal.throwIfAborted();
  const stop = new AbortController();
  const timer = setTimeout(
    () => stop.abort(busy(`a password waited longer than Timeout (${Timeout} s)`)),
    Timeout * 1000,
  );
  request.signal.addEventListener("abort", () => stop.abort(request.signal.reason));
  await queue.acquire(stop.signal).finally(() => clearTimeout(timer));
}

async function solve(request: Request, task: HashTask, options: QueueOptions): Promise<SolvedHash> {
  await reserveMemory(request, BYTES_PER_CHARACTER * (task.password.length + (task.hash?.length ?? 0)));
  await awaitTurn(request, options);
  return { ...task, answer: await solveHash(task).finally(() => queue.release()) };
}

/** Runs a job again for as long as it stops for want of a hash, each time with all the hashes so far. */
export async function withPasswordHashes<Report extends { readonly failure?: Error }>(
  request: Request,
  options: QueueOptions,
  run: (solvedHashes: readonly SolvedHash[]) => Promise<Report>,
): Promise<Report> {
  const solved: SolvedHash[] = [];
  for (;;) {
    const report = await run(solved);
    if (!(report.failure instanceof HashNeeded)) return report;
    solved.push(await solve(request, report.failure.task, options));
  }
}
