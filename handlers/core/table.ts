/** A multimap, such as a set of headers: a key may have several values. The values of one key keep their order. */
export class Table<Value> {
  private readonly groups = new Map<string, { readonly key: string; readonly values: Value[] }>();

  constructor(private readonly ignoresCase = false) {}

  private fold(key: string): string {
    return this.ignoresCase ? key.toLowerCase() : key;
  }

  /** The first value of a key. */
  get(key: string): Value | undefined {
    return this.groups.get(this.fold(key))?.values[0];
  }

  all(key: string): readonly Value[] {
    return this.groups.get(this.fold(key))?.values ?? [];
  }

  has(key: string): boolean {
    return this.groups.has(this.fold(key));
  }

  add(key: string, value: Value): void {
    const group = this.groups.get(this.fold(key));
    if (group) group.values.push(value);
    else this.set(key, value);
  }

  /** Makes this the key's only value. */
  set(key: string, value: Value): void {
    this.groups.set(this.fold(key), { key, values: [value] });
  }

  /** Changes the key's first value, or adds one. */
  replace(key: string, value: Value): void {
    const group = this.groups.get(this.fold(key));
    if (group) group.values[0] = value;
    else this.set(key, value);
  }

  /** Removes a key's values, or only those that `where` accepts. */
  delete(key: string, where?: (value: Value) => boolean): void {
    const kept = where ? this.all(key).filter((value) => !where(value)) : [];
    this.groups.delete(this.fold(key));
    for (const value of kept) this.add(key, value);
  }

  clear(): void {
    this.groups.clear();
  }

  /** Each key once, as it was first written, with all its values. */
  grouped(): Iterable<{ readonly key: string; readonly values: readonly Value[] }> {
    return this.groups.values();
  }

  *[Symbol.iterator](): IterableIterator<[key: string, value: Value]> {
    for (const { key, values } of this.groups.values()) for (const value of values) yield [key, value];
  }
}
