import type { Piscina } from "piscina";
import { openDatabaseLine } from "../../../../engine/database/line.js";
import { LimitError } from "../../../../engine/errors.js";
import { whenDownloaded } from "../../../../engine/resources/network/settle.js";
import { HttpError } from "../../../core/http-error.js";
import type { Site } from "../../../core/site.js";
import { cacheShare } from "../../../shared/cache-shares.js";
import { memoryBudgetOf } from "../../../shared/memory.js";
import { startThreads } from "../../../shared/threads.js";
import type { Access } from "../../access/access.js";
import { fetchForJob } from "../fetch.js";
import {
  type EngineSettings,
  hasDatabases,
  inputSize,
  type Job,
  mayWriteDatabase,
  type Report,
  resultSize,
  timedOut,
} from "../job.js";
import { JobMemory } from "../job-memory.js";
import { CacheLedger } from "./cache-ledger.js";
import { unpackError } from "./errors.js";
import { openLine, type Services } from "./line.js";
import { Slots } from "./slots.js";
import { OUT_OF_TIME, type PackedReport, type Task, UNWANTED, type WorkerSettings } from "./task.js";

export interface PoolSettings {
  readonly threads: number;
  readonly maxQueue: number;
  /** In bytes, for each job. */
  readonly maxMemory: number;
}

type Threads = Piscina<Task, PackedReport>;

/** How long an abandoned job has to stop by itself before its thread is ended. */
const GRACE_MS = 500;
/** Ending a thread while it commits would leave the drafts of its uploads behind, or rows without their files. */
const COMMIT_GRACE_MS = 60_000;
/** Most jobs need no more, and so never have to ask. */
const FIRST_RESERVATION = 1024 * 1024;
/** V8's own limit is the last resort against memory that nothing counts, such as a plugin's. It lies this far beyond. */
const HEAP_MARGIN = 128 * 1024 * 1024;

const createLedger = (site: Site) => new CacheLedger(cacheShare(site, "threads"));

/** The worker threads that do heavy jobs. None starts before it is needed. */
export class Pool {
  private threads: Promise<Threads> | undefined = undefined;
  private readonly slots: Slots;

  constructor(
    private readonly site: Site,
    private readonly settings: PoolSettings,
  ) {
    this.slots = new Slots(settings.threads, settings.maxQueue);
    site.onClose(async () => (await this.threads)?.destroy());
  }

  /** Rejects at the deadline, which is on the clock of `performance.now()`, or when the client leaves. */
  async run(job: Job, settings: EngineSettings, access: Access, deadline: number): Promise<Report> {
    const clientSignal = access.request?.signal;
    clientSignal?.throwIfAborted();
    const stop = new AbortController();
    const leave = () => stop.abort(clientSignal?.reason);
    const timer = setTimeout(() => stop.abort(timedOut(settings.timeout)), deadline - performance.now());
    clientSignal?.addEventListener("abort", leave);
    const mayWrite = mayWriteDatabase(job);
    try {
      await this.slots.take(mayWrite, stop.signal);
      return await this.runInSlot(job, settings, access, stop.signal).finally(() => this.slots.release(mayWrite));
    } finally {
      clearTimeout(timer);
      clientSignal?.removeEventListener("abort", leave);
    }
  }

  private async runInSlot(job: Job, settings: EngineSettings, access: Access, stop: AbortSignal): Promise<Report> {
    this.threads ??= this.start();
    const threads = await this.threads;
    const memory = new JobMemory(access.request);
    // The thread gets a copy of the job's input.
    await memory.reserve(inputSize(job) + FIRST_RESERVATION);
    const line = openLine(this.servicesFor(threads, access, memory));
    const databases = hasDatabases(job) ? openDatabaseLine() : undefined;
    if (hasDatabases(job)) job = { ...job, effects: { ...job.effects, databaseLine: databases?.line } };
    const { maxMemory } = this.settings;
    const limits = { maxMemory, largestReservation: memoryBudgetOf(this.site).largest, reserved: FIRST_RESERVATION };
    let report: Report | undefined;
    try {
      const packed = await this.supervise(
        threads,
        { job, settings, policy: access.policy, limits, line: line.end },
        stop,
      );
      report = packed.failure ? { ...packed, failure: unpackError(packed.failure) } : packed;
      return report;
    } finally {
      line.close();
      databases?.close();
      memory.release(report && resultSize(job, report));
    }
  }

  private servicesFor(threads: Threads, access: Access, memory: JobMemory): Services {
    return {
      fetch: (uri) => whenDownloaded(() => fetchForJob(access, uri)),
      mayGet: (uris) => whenDownloaded(() => access.mayGet(uris)),
      reserveMemory: (bytes) => memory.reserve(bytes),
      keepCached: ({ threadId, bytes }) => {
        const thread = threads.threads.find((each) => each.threadId === threadId);
        return thread ? this.site.shared(createLedger).grant(thread, bytes) : 0;
      },
    };
  }

  /** A job that finishes although it was told to stop has committed its effects, so its report counts. */
  private async supervise(
    threads: Threads,
    task: Omit<Task, "abandoned" | "committing">,
    stop: AbortSignal,
  ): Promise<PackedReport> {
    stop.throwIfAborted();
    const abandoned = new Int32Array(new SharedArrayBuffer(4));
    const committing = new Int32Array(new SharedArrayBuffer(4));
    const kill = new AbortController();
    let grace: NodeJS.Timeout | undefined;
    stop.addEventListener("abort", () => {
      Atomics.store(abandoned, 0, stop.reason instanceof LimitError ? OUT_OF_TIME : UNWANTED);
      grace = setTimeout(() => {
        if (Atomics.load(committing, 0) === 0) kill.abort();
        else grace = setTimeout(() => kill.abort(), COMMIT_GRACE_MS);
      }, GRACE_MS);
    });
    try {
      const databaseLine = hasDatabases(task.job) ? task.job.effects.databaseLine : undefined;
      const transferList = databaseLine ? [task.line.port, databaseLine.port] : [task.line.port];
      return await threads.run({ ...task, abandoned, committing }, { signal: kill.signal, transferList });
    } catch (error) {
      stop.throwIfAborted();
      if ((error as NodeJS.ErrnoException).code !== "ERR_WORKER_OUT_OF_MEMORY") throw error;
      throw new HttpError(500, `the page needs more memory than MaxMemory (${this.settings.maxMemory} bytes)`);
    } finally {
      clearTimeout(grace);
    }
  }

  private start(): Promise<Threads> {
    const { site, settings } = this;
    const workerData: WorkerSettings = {
      cacheSize: cacheShare(site, "threads"),
      extensionModules: site.extensionModules,
    };
    return startThreads(site, {
      module: new URL("./worker.js", import.meta.url),
      maxThreads: settings.threads,
      maxHeap: 1.5 * (settings.maxMemory + workerData.cacheSize) + HEAP_MARGIN,
      workerData,
    });
  }
}
