import type { Piscina } from "piscina";
import { LimitError } from "../../../../engine/errors.js";
import { HttpError, RETRY_AFTER } from "../../../core/http-error.js";
import type { Site } from "../../../core/site.js";
import { budgetsOf } from "../../../shared/cache-shares.js";
import { startThreads } from "../../../shared/threads.js";
import { timedOut } from "../event-loop.js";
import { OUT_OF_TIME, type Report, UNWANTED } from "../job.js";
import { unpackError } from "./errors.js";
import type { PackedReport, Task, WorkerSettings } from "./worker.js";

export interface PoolSettings {
  readonly threads: number;
  readonly maxQueue: number;
  /** In bytes, for each thread. */
  readonly maxMemory: number;
}

/** How long an abandoned job has to stop by itself before its thread is ended. */
const GRACE_MS = 500;

/** The worker threads that do heavy jobs. None starts before it is needed. */
export class Pool {
  private threads: Promise<Piscina<Task, PackedReport>> | undefined = undefined;
  private running = 0;
  /** Kept here and not in piscina, which leaves its queue standing when the last thread has been ended. */
  private readonly queue = new Set<() => void>();

  constructor(
    private readonly site: Site,
    private readonly settings: PoolSettings,
  ) {
    site.onClose(async () => (await this.threads)?.destroy());
  }

  /** Rejects at the deadline, which is on the clock of `performance.now()`, or when the client leaves. */
  async run(task: Omit<Task, "abandoned">, deadline: number, departure: AbortSignal | undefined): Promise<Report> {
    departure?.throwIfAborted();
    const stop = new AbortController();
    const leave = () => stop.abort(departure?.reason);
    const timer = setTimeout(() => stop.abort(timedOut(task.settings.timeout)), deadline - performance.now());
    departure?.addEventListener("abort", leave);
    try {
      await this.awaitTurn(stop.signal);
      const report = await this.supervise(task, stop.signal).finally(() => this.passTurn());
      return report.failure ? { ...report, failure: unpackError(report.failure) } : report;
    } finally {
      clearTimeout(timer);
      departure?.removeEventListener("abort", leave);
    }
  }

  private async awaitTurn(stop: AbortSignal): Promise<void> {
    const { threads, maxQueue } = this.settings;
    if (this.running < threads) {
      this.running++;
      return;
    }
    if (this.queue.size >= maxQueue) {
      const message = `the server is busy: more slow pages are waiting than MaxQueue (${maxQueue})`;
      throw new HttpError(503, message, { expose: true, headers: RETRY_AFTER });
    }
    return new Promise((resolve, reject) => {
      this.queue.add(resolve);
      stop.addEventListener("abort", () => this.queue.delete(resolve) && reject(stop.reason));
    });
  }

  private passTurn(): void {
    const [next] = this.queue;
    if (this.queue.delete(next)) next();
    else this.running--;
  }

  /** A job that finishes although it was told to stop has committed its effects, so its report counts. */
  private async supervise(task: Omit<Task, "abandoned">, stop: AbortSignal): Promise<PackedReport> {
    const abandoned = new Int32Array(new SharedArrayBuffer(4));
    const kill = new AbortController();
    let grace: NodeJS.Timeout | undefined;
    stop.addEventListener("abort", () => {
      Atomics.store(abandoned, 0, stop.reason instanceof LimitError ? OUT_OF_TIME : UNWANTED);
      grace = setTimeout(() => kill.abort(), GRACE_MS);
    });
    try {
      this.threads ??= this.start();
      const threads = await this.threads;
      stop.throwIfAborted();
      const transferList = task.line && [task.line.port];
      return await threads.run({ ...task, abandoned }, { signal: kill.signal, transferList });
    } catch (error) {
      stop.throwIfAborted();
      if ((error as NodeJS.ErrnoException).code !== "ERR_WORKER_OUT_OF_MEMORY") throw error;
      throw new HttpError(500, `the page needs more memory than MaxMemory (${this.settings.maxMemory} bytes)`);
    } finally {
      clearTimeout(grace);
    }
  }

  private start(): Promise<Piscina<Task, PackedReport>> {
    const { site } = this;
    const { threads: maxThreads, maxMemory } = this.settings;
    const workerData: WorkerSettings = { budgets: budgetsOf(site).thread, extensionModules: site.extensionModules };
    return startThreads(site, { module: new URL("./worker.js", import.meta.url), maxThreads, maxMemory, workerData });
  }
}
