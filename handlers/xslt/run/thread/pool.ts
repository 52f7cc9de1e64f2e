import { randomUUID } from "node:crypto";
import { openDatabaseLine } from "../../../../engine/database/line.js";
import { whenDownloaded } from "../../../../engine/resources/network/settle.js";
import type { Site } from "../../../core/site.js";
import { cacheShare } from "../../../shared/cache-shares.js";
import { memoryBudgetOf } from "../../../shared/memory.js";
import { SharedThreads } from "../../../shared/threads.js";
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
import { heapLimits, threadCount } from "./sizing.js";
import { Slots } from "./slots.js";
import { supervise, type Threads } from "./supervise.js";
import type { PackedReport, Task, WorkerSettings } from "./task.js";

export interface PoolSettings {
  readonly threads: number;
  readonly maxQueue: number;
  /** In bytes, for each job. */
  readonly maxMemory: number;
}

/** Most jobs need no more, and so never have to ask. */
const FIRST_RESERVATION = 1024 * 1024;

const createLedger = (site: Site) => new CacheLedger(cacheShare(site, "threads"));
const newLoadId = () => randomUUID();

/** By all that a pool is made from. */
const pools = new Map<string, Pool>();

/** The worker threads that do heavy jobs. None starts before it is needed. */
export class Pool {
  private readonly threads: SharedThreads<Task, PackedReport>;
  private readonly slots: Slots;
  private readonly ledger: CacheLedger;

  /** Objects with equal settings share a pool, and so does a reloaded site. */
  static for(site: Site, settings: PoolSettings): Pool {
    // A thread cannot import a plugin's files again, so a site with plugins in its threads gets new ones at each load.
    const load = site.extensionModules.length > 0 ? site.shared(newLoadId) : null;
    const key = JSON.stringify([settings, site.root, site.cacheSize, memoryBudgetOf(site).size, load]);
    const pool = pools.get(key) ?? new Pool(site, settings);
    pools.set(key, pool);
    pool.threads.addUser(site, () => pools.delete(key));
    return pool;
  }

  private constructor(
    private readonly site: Site,
    private readonly settings: PoolSettings,
  ) {
    const budget = memoryBudgetOf(site).size;
    const maxThreads = threadCount(settings.threads, budget);
    const workerData: WorkerSettings = {
      cacheSize: cacheShare(site, "threads"),
      extensionModules: site.extensionModules,
    };
    const resourceLimits = heapLimits(settings.maxMemory + workerData.cacheSize, budget);
    const module = new URL("./worker.js", import.meta.url);
    this.threads = new SharedThreads({ module, maxThreads, resourceLimits, workerData });
    this.slots = new Slots(maxThreads, settings.maxQueue);
    this.ledger = site.shared(createLedger);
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
    const threads = await this.threads.get();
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
      const packed = await supervise(threads, { job, settings, policy: access.policy, limits, line: line.end }, stop);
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
        return thread ? this.ledger.grant(thread, bytes) : 0;
      },
    };
  }
}
