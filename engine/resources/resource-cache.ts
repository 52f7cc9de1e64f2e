import { LRUCache } from "lru-cache";
import { Dependencies } from "./dependencies.js";
import type { Resolver } from "./resolver.js";

interface Entry<Value> {
  readonly value: Value;
  readonly dependencies: Dependencies;
}

const ENTRY_OVERHEAD = 300;

/** Keeps what was made from files and URLs, within a budget of bytes, for as long as those stay the same. */
export class ResourceCache<Value> {
  private readonly entries: LRUCache<string, Entry<Value>>;

  constructor(budget: number, weigh: (value: Value) => number) {
    this.entries = new LRUCache({
      maxSize: Math.max(1, Math.floor(budget)),
      sizeCalculation: ({ value, dependencies }, key) =>
        Math.ceil(weigh(value)) + key.length * 2 + ENTRY_OVERHEAD * (1 + dependencies.list.length),
    });
  }

  /** The stored value if `resolver` would still read the same; otherwise what `make` reads through it. */
  obtain(name: string, resolver: Resolver, make: () => Value): Value {
    const { site } = resolver.policy;
    const key = site === undefined ? name : `${site.key}\n${name}`;
    const entry = this.entries.get(key);
    if (entry !== undefined && resolver.reuse(entry.dependencies)) return entry.value;
    const start = resolver.record.length;
    const value = make();
    this.entries.set(key, { value, dependencies: new Dependencies(resolver.record.slice(start)) });
    return value;
  }
}
