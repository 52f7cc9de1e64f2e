import { intern, type Name } from "../names.js";
import type { NamespaceScope } from "../namespaces.js";

/** A name as it is written in a tag. It remembers what it meant last, since that rarely changes. */
export class TagName {
  readonly text: string;
  /** The prefix that an attribute of this name declares: "" for `xmlns`, and null if it is no declaration. */
  readonly declares: string | null;
  /** What it names in `scope`, where known. */
  element: Name | null = null;
  attribute: Name | null = null;
  scope: NamespaceScope | null = null;

  constructor(text: string) {
    this.text = intern(text);
    this.declares = /^xmlns($|:[^:]+$)/.test(text) ? this.text.slice("xmlns:".length) : null;
  }
}

const SLOTS = 4096;
const LONGEST_CACHED = 100;
/** One name a slot: a collision only replaces the older name, so no input can make look-ups slow or the table grow. */
const recent = new Array<TagName | null>(SLOTS).fill(null);

export function standsAt(name: string, text: string, start: number): boolean {
  if (start + name.length > text.length) return false;
  for (let i = 0; i < name.length; i++) {
    if (name.charCodeAt(i) !== text.charCodeAt(start + i)) return false;
  }
  return true;
}

/** The name between two offsets of a text, found without making a string. */
export function tagNameAt(text: string, start: number, end: number, hash: number): TagName {
  const slot = (hash ^ (hash >>> 12)) & (SLOTS - 1);
  const known = recent[slot];
  if (known !== null && known.text.length === end - start && standsAt(known.text, text, start)) return known;
  const name = new TagName(text.slice(start, end));
  if (end - start <= LONGEST_CACHED) recent[slot] = name;
  return name;
}
