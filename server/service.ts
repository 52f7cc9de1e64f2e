import type { ConfigModel } from "../config/model.js";
import { Metrics } from "../handlers/core/metrics.js";
import { Dispatcher } from "./dispatch/dispatcher.js";
import { type GatherMetrics, snapshotOf } from "./dispatch/status.js";
import { type LoadOptions, loadConfig } from "./load/load.js";

export interface ServiceOptions extends Omit<LoadOptions, "metrics"> {
  /** Default: this process's alone. */
  readonly gatherMetrics?: GatherMetrics;
}

/** A config that can be replaced while it serves. It knows nothing of where requests come from. */
export class Service {
  /** Where new requests go. */
  dispatcher!: Dispatcher;
  readonly metrics = new Metrics();
  private readonly retiring = new Set<Promise<void>>();
  /** Each of these stops an old dispatcher's wait for its open requests. */
  private readonly drainCancellers = new Set<() => void>();
  private loading: Promise<unknown> = Promise.resolve();
  private closing: Promise<void> | undefined;

  private constructor(
    private readonly read: () => Promise<ConfigModel>,
    private readonly options: ServiceOptions,
  ) {}

  /** `read` gives the config as it now stands. */
  static async start(read: () => Promise<ConfigModel>, options: ServiceOptions): Promise<Service> {
    const service = new Service(read, options);
    service.dispatcher = await service.load();
    return service;
  }

  /** Reopens the logs, and loads the config again. If that fails, the old one goes on serving. */
  reload(): Promise<void> {
    const reloaded = this.loading.then(async () => {
      if (this.closing) throw new Error("the server is closed");
      const old = this.dispatcher;
      old.site.reopenLogs();
      this.dispatcher = await this.load();
      this.retire(old);
    });
    this.loading = reloaded.catch(() => {});
    return reloaded;
  }

  /** Waits for open requests, for `timeoutMs` at most, and cleans up. */
  close(timeoutMs = this.dispatcher.site.settings.ShutdownTimeout): Promise<void> {
    this.closing ??= this.loading.then(async () => {
      this.retire(this.dispatcher);
      const timer = setTimeout(() => [...this.drainCancellers].map((cancel) => cancel()), timeoutMs);
      await Promise.all(this.retiring);
      clearTimeout(timer);
    });
    return this.closing;
  }

  private async load(): Promise<Dispatcher> {
    const { metrics } = this;
    const config = await loadConfig(await this.read(), { ...this.options, metrics });
    return new Dispatcher(config, this.options.gatherMetrics ?? (async () => [snapshotOf(metrics)]));
  }

  private retire(dispatcher: Dispatcher): void {
    let cancel = () => {};
    const retired = dispatcher.retire(new Promise((resolve) => (cancel = resolve))).finally(() => {
      this.retiring.delete(retired);
      this.drainCancellers.delete(cancel);
    });
    this.retiring.add(retired);
    this.drainCancellers.add(cancel);
  }
}
