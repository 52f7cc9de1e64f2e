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
}

/**
 * Threads that start when they are needed, and end when the last site that uses them closes. A reloaded site shares
 * them with the old one, which stays open for as long as its slowest client.
 */
export class SharedThreads<Task, Result> {
  private threads: Promise<Piscina<Task, Result>> | undefined = undefined;
  /** The newest is last. */
  private readonly users: Site[] = [];

  constructor(private readonly options: ThreadOptions) {}

  /** `onUnused` is called if this site is the last to close. */
  addUser(site: Site, onUnused?: () => void): void {
    const { users } = this;
    users.push(site);
    site.onClose(async () => {
      users.splice(users.indexOf(site), 1);
      if (users.length > 0) return;
      const { threads } = this;
      this.threads = undefined;
      onUnused?.();
      await (await threads)?.destroy();
    });
  }

  get(): Promise<Piscina<Task, Result>> {
    this.threads ??= this.start();
    return this.threads;
  }

  private async start(): Promise<Piscina<Task, Result>> {
    const { module, maxThreads, resourceLimits = {}, workerData } = this.options;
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
    return threads.on("error", (error) => this.users.at(-1)?.log.error(error, "a worker thread"));
  }
}
