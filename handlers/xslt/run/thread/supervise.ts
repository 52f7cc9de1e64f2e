import type { Piscina } from "piscina";
import { LimitError } from "../../../../engine/errors.js";
import { HttpError } from "../../../core/http-error.js";
import { hasDatabases } from "../job.js";
import { OUT_OF_TIME, type PackedReport, type Task, UNWANTED } from "./task.js";

export type Threads = Piscina<Task, PackedReport>;

/** How long an abandoned job has to stop by itself before its thread is ended. */
const GRACE_MS = 500;
/**
 * A thread that is not running the job itself gets this long. Ending one that is still loading would only make the
 * next job wait for another, and ending one that commits would leave drafts behind, or rows without their files.
 */
const LONG_GRACE_MS = 60_000;

const sharedFlag = () => new Int32Array(new SharedArrayBuffer(Int32Array.BYTES_PER_ELEMENT));

/**
 * Runs a task on a thread. When `stop` aborts, the job is told to stop, and its thread is ended if it does not.
 * A job that finishes all the same has committed its effects, so its report counts.
 */
export async function supervise(
  threads: Threads,
  task: Omit<Task, "abandoned" | "running">,
  stop: AbortSignal,
): Promise<PackedReport> {
  stop.throwIfAborted();
  const [abandoned, running] = [sharedFlag(), sharedFlag()];
  const kill = new AbortController();
  let grace: NodeJS.Timeout | undefined;
  stop.addEventListener("abort", () => {
    Atomics.store(abandoned, 0, stop.reason instanceof LimitError ? OUT_OF_TIME : UNWANTED);
    const lastChance = performance.now() + LONG_GRACE_MS;
    let wasRunning = Atomics.load(running, 0) === 1;
    grace = setInterval(() => {
      const isRunning = Atomics.load(running, 0) === 1;
      if ((wasRunning && isRunning) || performance.now() > lastChance) kill.abort();
      wasRunning = isRunning;
    }, GRACE_MS);
  });
  try {
    const databaseLine = hasDatabases(task.job) ? task.job.effects.databaseLine : undefined;
    const transferList = databaseLine ? [task.line.port, databaseLine.port] : [task.line.port];
    return await threads.run({ ...task, abandoned, running }, { signal: kill.signal, transferList });
  } catch (error) {
    stop.throwIfAborted();
    if ((error as NodeJS.ErrnoException).code !== "ERR_WORKER_OUT_OF_MEMORY") throw error;
    throw new HttpError(500, `the page needs more memory than MaxMemory (${task.limits.maxMemory} bytes)`);
  } finally {
    clearInterval(grace);
  }
}
