import type { ConfigModel } from "../../config/model.js";
import type { MetricsSnapshot } from "../../handlers/core/metrics.js";
import { type GatherMetrics, snapshotOf } from "../dispatch/status.js";
import { Listeners } from "../listen/listeners.js";
import { Service } from "../service.js";
import type { RunOptions, WorkerCalls } from "./channel.js";
import { tuneForServing } from "./v8-flags.js";

/** The server of one process, which may be the only one or one of several workers. */
export class ProcessServer implements WorkerCalls {
  private model!: ConfigModel;
  private service: Service | undefined;
  private listeners: Listeners | undefined;

  constructor(private readonly gatherMetrics?: GatherMetrics) {}

  async start(model: ConfigModel, options: RunOptions): Promise<string[]> {
    tuneForServing();
    this.model = model;
    const service = await Service.start(async () => this.model, {
      dev: options.dev,
      workers: options.workers,
      logFormat: options.logFormat,
      gatherMetrics: this.gatherMetrics,
    });
    this.service = service;
    this.listeners = new Listeners(service);
    // A rejection that a plugin does not handle must not end the process, and every other request with it.
    process.on("unhandledRejection", (error) => service.dispatcher.site.log.error(error));
    return this.listeners.listen(options).catch(async (error) => {
      await service.close();
      throw error;
    });
  }

  async reload(model: ConfigModel): Promise<void> {
    this.model = model;
    await this.listeners?.reload();
  }

  async report(lines: readonly string[]): Promise<void> {
    const site = this.service?.dispatcher.site;
    site?.reopenLogs();
    for (const line of lines) site?.log.error(line);
  }

  async metrics(): Promise<MetricsSnapshot> {
    return this.service ? snapshotOf(this.service.metrics) : [];
  }

  async close(): Promise<void> {
    await this.listeners?.close();
  }
}
