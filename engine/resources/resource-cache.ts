import { LRUCache } from "lru-cache";
import { Dependencies, type Dependency } from "./dependencies.js";
import type { Resolver } from "./resolver.js";

interface Entry<Value> {
  readonly value: Value;
  readonly dependencies: Dependencies;
}

const ENTRY_OVERHEAD = 300;

const keyOf = (name: string, { cacheKey }: Resolver) => (cacheKey === "" ? name : `${cacheKey}\n${name}`);

/** Keeps what was made from files and URLs, within a budget of bytes, for as long as those stay the same. */
export class ResourceCache<Value> {
  private readonly entries: LRUCache<string, Entry<Value>>;

  constructor(budget: number, weigh: (value: Value) => number) {
    this.entries = new LRUCache({
      maxSize: Math.max(1, Math.floor(budget)),
      sizeCalculation: ({ value, dependencies }, key) =>
        Math.ceil(weigh(value)) + key.length * 2 + dependencies.size + ENTRY_OVERHEAD,
    });
  }

  /** In bytes. */
  get size(): number {
    return this.entries.calculatedSize;
  }

  /** Drops the least recently used values until the rest fit, or until only `fewest` are left. */
  trimTo(bytes: number, fewest: number): void {
    while (this.size > bytes && this.entries.size > fewest) this.entries.pop();
  }

  /** The cached value, if `resolver` would still read the same. */
  find(name: string, resolver: Resolver): Value | undefined {
    const entry = this.entries.get(keyOf(name, resolver));
    return entry !== undefined && resolver.reuse(entry.dependencies) ? entry.value : undefined;
  }

  /** `record` lists what the value was made from, under the policy of `resolver`. */
  store(name: string, resolver: Resolver, value: Value, record: readonly Dependency[]): void {
    this.entries.set(keyOf(name, resolver), { value, dependencies: new Dependencies(record) });
  }

  /** What `find` gives, or else what `make` reads through `resolver`. */
  obtain(name: string, resolver: Resolver, make: () => Value): Value {
    const found = this.find(name, resolver);
    if (found !== undefined) return found;
    const start = resolver.record.length;
    const value = make();
    this.store(name, resolver, value, resolver.record.slice(start));
    return value;
  }
}
