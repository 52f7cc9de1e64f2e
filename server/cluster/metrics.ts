import { setTimeout as sleep } from "node:timers/promises";
import { type MetricsSnapshot, sumOf } from "../../handlers/core/metrics.js";

/** A worker that is stuck must not hold up the others' metrics. */
const TIMEOUT_MS = 2000;

interface Source {
  readonly fetch: () => Promise<MetricsSnapshot>;
  /** The counters and histograms of its latest answer. */
  counts: MetricsSnapshot;
}

const isGauge = ({ type }: MetricsSnapshot[number]) => type === "gauge";

/**
 * The metrics of all workers. Prometheus takes a counter that falls for a restart from zero, so what a worker has once
 * reported stays in the sum, even when that worker is stuck or has ended.
 */
export class ClusterMetrics {
  private readonly sources = new Map<object, Source>();
  private ended: MetricsSnapshot = [];

  add(worker: object, fetch: Source["fetch"]): void {
    this.sources.set(worker, { fetch, counts: [] });
  }

  remove(worker: object): void {
    this.ended = sumOf([this.ended, this.sources.get(worker)?.counts ?? []]);
    this.sources.delete(worker);
  }

  async gather(): Promise<MetricsSnapshot[]> {
    const late = sleep<MetricsSnapshot>(TIMEOUT_MS, [], { ref: false });
    const refresh = async (source: Source) => {
      const snapshot = await source.fetch();
      source.counts = snapshot.filter((family) => !isGauge(family));
      return snapshot.filter(isGauge);
    };
    const gauges = await Promise.all(
      [...this.sources.values()].map((source) => Promise.race([refresh(source).catch(() => []), late])),
    );
    return [...gauges, ...[...this.sources.values()].map(({ counts }) => counts), this.ended];
  }
}
