  /** The stored value, if `resolver` would still read the same. */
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
