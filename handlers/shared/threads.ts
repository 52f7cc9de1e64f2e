import type { ResourceLimits } from "node:worker_threads";
import type { Piscina } from "piscina";
import type { Site } from "../core/site.js";

const IDLE_MS = 60_000;

interface ThreadOptions {
  /** Its default export does each task. */
  readonly module: URL;
  readonly maxThreads: number;
  readonly resourceLimits?: ResourceLimits;
  readonly workerData?: object;
  /** For an error outside any task. By default it goes to the site's log. */
  readonly onError?: (error: Error) => void;
}

/** A pool whose threads start when they are needed. The caller destroys it. */
export async function startThreads<Task, Result>(
  site: Site,
  { module, maxThreads, resourceLimits = {}, workerData, onError }: ThreadOptions,
): Promise<Piscina<Task, Result>> {
  const { Piscina } = await import("piscina");
  const threads = new Piscina<Task, Result>({
    filename: new URL("./thread-entry.cjs", import.meta.url).href,
    minThreads: 0,
    maxThreads,
    idleTimeout: IDLE_MS,
    resourceLimits,
    // An idle thread keeps its event loop running, for plugins' timers.
    atomics: "disabled",
    recordTiming: false,
    workerData: { ...workerData, module: module.href },
  });
  return threads.on("error", onError ?? ((error) => site.log.error(error, "a worker thread")));
}
