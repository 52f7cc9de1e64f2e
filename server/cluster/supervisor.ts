import cluster, { type Worker } from "node:cluster";
import { once } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";
import { fileURLToPath } from "node:url";
import { messageOf } from "../../config/errors.js";
import type { ConfigModel } from "../../config/model.js";
import { SiteLog, streamLog } from "../logs.js";
import { Channel, type RunOptions, type SupervisorCalls, type WorkerCalls } from "./channel.js";
import { declineConnectionsAtExit } from "./handoffs.js";
import { ClusterMetrics } from "./metrics.js";

const FIRST_RETRY_MS = 100;
const MAX_RETRY_MS = 10_000;
/** How long after `ShutdownTimeout` a worker may take to clean up, before it is killed. */
const CLEAN_UP_MS = 10_000;

/** Keeps a number of worker processes serving one config. It offers what a `ProcessServer` does. */
export class Supervisor {
  /** The last config that loaded. A replacement gets this one, whatever the file says by then. */
  private model!: ConfigModel;
  private options: RunOptions = {};
  private readonly living = new Set<Worker>();
  private readonly serving = new Map<Worker, Channel<WorkerCalls>>();
  private readonly metrics = new ClusterMetrics();
  private isClosing = false;

  constructor(
    private readonly size: number,
    private readonly shutdownTimeoutMs: number,
  ) {}

  async start(model: ConfigModel, options: RunOptions): Promise<string[]> {
    this.model = model;
    this.options = options;
    cluster.setupPrimary({ exec: fileURLToPath(new URL("./worker.js", import.meta.url)), args: [] });
    try {
      // One goes first, so that an error in the config is reported once.
      const urls = await this.spawn();
      await Promise.all(Array.from({ length: this.size - 1 }, () => this.spawn()));
      return urls;
    } catch (error) {
      await this.close();
      throw error;
    }
  }

  /** Reloads one worker at a time, so that the others serve meanwhile, and a broken config stops at the first. */
  async reload(model: ConfigModel): Promise<void> {
    for (const [worker, channel] of this.serving) {
      try {
        await channel.call("reload", model);
        this.model = model;
      } catch (error) {
        if (worker.isConnected()) throw error;
      }
    }
  }

  async report(lines: readonly string[]): Promise<void> {
    const calls = [...this.serving.values()].map((channel, i) => channel.call("report", i === 0 ? lines : []));
    const [first] = await Promise.allSettled(calls);
    if (first?.status === "fulfilled") return;
    const log = new SiteLog(streamLog(process.stderr), this.options.logFormat);
    for (const line of lines) log.error(line);
  }

  async close(): Promise<void> {
    this.isClosing = true;
    const exits = [...this.living].map((worker) => once(worker, "exit"));
    for (const worker of this.living) worker.process.kill("SIGTERM");
    const killStuck = () => [...this.living].map((worker) => worker.process.kill("SIGKILL"));
    const deadline = setTimeout(killStuck, this.shutdownTimeoutMs + CLEAN_UP_MS);
    await Promise.allSettled(exits);
    clearTimeout(deadline);
  }

  private async spawn(): Promise<string[]> {
    const worker = cluster.fork();
    this.living.add(worker);
    declineConnectionsAtExit(worker.process);
    // A message to a worker that has just died fails; its exit is what counts.
    worker.on("error", () => {});
    worker.once("exit", (code, signal) => {
      this.living.delete(worker);
      this.metrics.remove(worker);
      if (!this.serving.delete(worker) || this.isClosing) return;
      void this.report([`worker ${worker.process.pid} ended (${signal ?? `exit code ${code}`}); starting another`]);
      void this.replace();
    });
    const channel = await new Promise<Channel<WorkerCalls>>((resolve, reject) => {
      const calls: SupervisorCalls = { hello: async () => resolve(made), gatherMetrics: () => this.metrics.gather() };
      const made = new Channel<WorkerCalls>(worker, calls);
      worker.once("exit", () => reject(new Error("a worker ended before it had started")));
    });
    try {
      let { model } = this;
      const urls = await channel.call("start", model, this.options);
      // The config may have been reloaded while this worker was starting.
      while (model !== this.model) {
        model = this.model;
        await channel.call("reload", model);
      }
      this.serving.set(worker, channel);
      this.metrics.add(worker, () => channel.call("metrics"));
      return urls;
    } catch (error) {
      worker.process.kill("SIGTERM");
      throw error;
    }
  }

  private async replace(): Promise<void> {
    for (let delay = FIRST_RETRY_MS; !this.isClosing; delay = Math.min(2 * delay, MAX_RETRY_MS)) {
      try {
        await this.spawn();
        return;
      } catch (error) {
        if (!this.isClosing) await this.report([`a new worker cannot start: ${messageOf(error)}`]);
        await sleep(delay);
      }
    }
  }
}
