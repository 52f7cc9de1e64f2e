import type { Awaitable, Result } from "../../handlers/core/contract.js";
import {
  type Counter,
  type Histogram,
  type Metrics,
  type MetricsSnapshot,
  sumOf,
} from "../../handlers/core/metrics.js";
import type { Request } from "../../handlers/core/request.js";
import type { Runnable } from "../../handlers/core/sequence.js";
import { allowOnly, READ_METHODS } from "../../handlers/shared/methods.js";

/** Fetches the metrics of every worker. */
export type GatherMetrics = () => Promise<MetricsSnapshot[]>;

export function snapshotOf(metrics: Metrics): MetricsSnapshot {
  metrics.gauge("pixsl_workers", "Processes that are serving.").value = 1;
  metrics.gauge("pixsl_resident_memory_bytes", "Memory in use.").value = process.memoryUsage.rss();
  return metrics.snapshot();
}

/** The sum of some snapshots, in Prometheus's text format. */
function formatMetrics(snapshots: readonly MetricsSnapshot[]): string {
  const lines = sumOf(snapshots).flatMap(({ name, type, help, samples }) => [
    `# HELP ${name} ${help.replace(/[\\\n]/g, " ")}`,
    `# TYPE ${name} ${type}`,
    ...samples.map((sample) => sample.join(" ")),
  ]);
  return `${lines.join("\n")}\n`;
}

/** The health and metrics pages under `StatusPath`. It answers in the Handle phase, so that the config's checks can guard it. */
export class StatusPage implements Runnable {
  private readonly byStatus = new Map<number, Counter>();
  private readonly durations: Histogram;

  constructor(
    private readonly path: string,
    private readonly metrics: Metrics,
    private readonly gather: GatherMetrics,
  ) {
    this.durations = metrics.histogram("pixsl_request_duration_seconds", "The time taken to answer a request.");
    this.counter(200);
  }

  record(request: Request): void {
    this.counter(request.response.status).add();
    this.durations.observe((performance.now() - request.startedAt) / 1000);
  }

  run(request: Request): Awaitable<Result> {
    if (!request.path.startsWith(this.path)) return "CONTINUE";
    const rest = request.path.slice(this.path.length);
    if (!["", "/", "/metrics", "/health"].includes(rest)) return "CONTINUE";
    const answer = (type: string, body: string): Result => {
      request.response.headers.set("Cache-Control", "no-store");
      request.response.type = type;
      request.response.body = body;
      return "COMPLETED";
    };
    allowOnly(request, READ_METHODS);
    if (rest === "/health") return answer("text/plain", "ok\n");
    return this.gather().then((snapshots) => answer("text/plain; version=0.0.4", formatMetrics(snapshots)));
  }

  private counter(status: number): Counter {
    const counter =
      this.byStatus.get(status) ??
      this.metrics.counter("pixsl_requests_total", "Requests answered.", { status: String(status) });
    this.byStatus.set(status, counter);
    return counter;
  }
}
