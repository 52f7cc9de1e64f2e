import type { Name } from "../../xml/names.js";

/** With more attributes than this, names are looked up in a map. */
const FEW = 16;

/** The attributes of the start tag that is being written. A later one reindexes an earlier one of its name. */
export class AttributeList<Value> {
  readonly names: Name[] = [];
  readonly values: Value[] = [];
  /** The arrays are reused, and hold older entries past this. Set it to 0 to start again. */
  count = 0;
  private indexes: Map<string, number> | null = null;

  set(name: Name, value: Value): void {
    let index = this.indexOf(name.key);
    if (index < 0) {
      index = this.count++;
      if (index >= FEW) this.remember(name, index);
    }
    this.names[index] = name;
    this.values[index] = value;
  }

  get(key: string): Value | undefined {
    const index = this.indexOf(key);
    return index < 0 ? undefined : this.values[index];
  }

  private indexOf(key: string): number {
    const searched = Math.min(this.count, FEW);
    for (let index = 0; index < searched; index++) if (this.names[index].key === key) return index;
    return this.count > FEW ? (this.indexes?.get(key) ?? -1) : -1;
  }

  private remember(name: Name, index: number): void {
    if (index === FEW) this.indexes = new Map();
    this.indexes?.set(name.key, index);
  }
}
