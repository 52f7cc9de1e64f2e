export type Labels = Readonly<Record<string, string>>;

/** Metrics as plain data, which worker processes can send and which can be added up. */
export type MetricsSnapshot = {
  name: string;
  type: string;
  help: string;
  samples: [series: string, value: number][];
}[];

/** The upper bounds of a histogram's buckets, in seconds. */
const BUCKETS = [0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10, 30];

function series(name: string, labels: Labels): string {
  const quote = (value: string) => value.replace(/[\\"]/g, "\\$&").replaceAll("\n", "\\n");
  const pairs = Object.entries(labels).map(([label, value]) => `${label}="${quote(value)}"`);
  return pairs.length === 0 ? name : `${name}{${pairs.join(",")}}`;
}

/** Adds up snapshots, series by series. */
export function sumOf(snapshots: readonly MetricsSnapshot[]): MetricsSnapshot {
  const families = new Map<string, { name: string; type: string; help: string; sums: Map<string, number> }>();
  for (const { name, type, help, samples } of snapshots.flat()) {
    const family = families.get(name) ?? { name, type, help, sums: new Map<string, number>() };
    families.set(name, family);
    for (const [key, value] of samples) family.sums.set(key, (family.sums.get(key) ?? 0) + value);
  }
  return [...families.values()].map(({ sums, ...family }) => ({ ...family, samples: [...sums] }));
}

export class Counter {
  value = 0;

  add(amount = 1): void {
    this.value += amount;
  }

  samples(name: string, labels: Labels): [string, number][] {
    return [[series(name, labels), this.value]];
  }
}

export class Histogram {
  private readonly counts = new Float64Array(BUCKETS.length + 1);
  private sum = 0;

  observe(seconds: number): void {
    let bucket = 0;
    while (bucket < BUCKETS.length && seconds > BUCKETS[bucket]) bucket++;
    this.counts[bucket]++;
    this.sum += seconds;
  }

  samples(name: string, labels: Labels): [string, number][] {
    let total = 0;
    const buckets = [...BUCKETS, "+Inf"].map((bound, i): [string, number] => {
      total += this.counts[i];
      return [series(`${name}_bucket`, { ...labels, le: String(bound) }), total];
    });
    return [...buckets, [series(`${name}_sum`, labels), this.sum], [series(`${name}_count`, labels), total]];
  }
}

interface Family {
  readonly type: string;
  readonly help: string;
  readonly members: Map<string, { readonly labels: Labels; readonly metric: Counter | Histogram }>;
}

/** A server's Prometheus metrics. They outlive reloads. Ask for each once, at set-up, and keep it. */
export class Metrics {
  private readonly families = new Map<string, Family>();

  counter(name: string, help: string, labels: Labels = {}): Counter {
    return this.member(name, "counter", help, labels, Counter);
  }

  /** A counter whose `value` may also be set, or go down. */
  gauge(name: string, help: string, labels: Labels = {}): Counter {
    return this.member(name, "gauge", help, labels, Counter);
  }

  /** A histogram of durations in seconds. */
  histogram(name: string, help: string, labels: Labels = {}): Histogram {
    return this.member(name, "histogram", help, labels, Histogram);
  }

  private member<Metric extends Counter | Histogram>(
    name: string,
    type: string,
    help: string,
    labels: Labels,
    Kind: new () => Metric,
  ): Metric {
    const family: Family = this.families.get(name) ?? { type, help, members: new Map() };
    if (family.type !== type) throw new Error(`the metric ${name} is already a ${family.type}`);
    this.families.set(name, family);
    const key = series(name, labels);
    const member = family.members.get(key) ?? { labels, metric: new Kind() };
    family.members.set(key, member);
    return member.metric as Metric;
  }

  snapshot(): MetricsSnapshot {
    return [...this.families].map(([name, { type, help, members }]) => ({
      name,
      type,
      help,
      samples: [...members.values()].flatMap(({ labels, metric }) => metric.samples(name, labels)),
    }));
  }
}
