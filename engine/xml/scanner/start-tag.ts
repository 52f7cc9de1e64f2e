import { takeMemory } from "../../memory.js";
import type { TagName } from "./tag-names.js";

/** Up to this many attributes, a search is faster than a set. */
const FEW = 16;
const BYTES_PER_INDEXED_ATTRIBUTE = 120;

/** The attributes of the tag being read. One object serves every tag of a document. */
export class StartTag {
  count = 0;
  /** Whether one of the attributes declares a namespace. */
  declares = false;
  readonly names: TagName[] = [];
  readonly values: string[] = [];
  readonly offsets: number[] = [];
  private index: Set<string> | null = null;

  clear(): void {
    this.count = 0;
    this.declares = false;
    this.index = null;
  }

  has(name: TagName): boolean {
    if (this.index !== null) return this.index.has(name.text);
    for (let i = 0; i < this.count; i++) {
      if (this.names[i].text === name.text) return true;
    }
    return false;
  }

  add(name: TagName, value: string, offset: number): void {
    const at = this.count++;
    this.names[at] = name;
    this.values[at] = value;
    this.offsets[at] = offset;
    if (name.declares !== null) this.declares = true;
    if (this.index !== null) {
      takeMemory(BYTES_PER_INDEXED_ATTRIBUTE);
      this.index.add(name.text);
    } else if (at === FEW) this.index = new Set(this.names.slice(0, this.count).map(({ text }) => text));
  }
}
