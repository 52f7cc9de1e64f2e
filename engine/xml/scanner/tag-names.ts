import { takeMemory } from "../../memory.js";
import { intern, isQualifiedName, type Name } from "../names.js";

const BYTES_PER_TAG_NAME = 200;
/** Tag names are shared between documents, so they must not hold on to long names or namespaces from a posted one. */
export const LONGEST_CACHED = 200;

/** A name as it is written in a tag. It remembers what it meant last, since that rarely changes. */
export class TagName {
  readonly text: string;
  /** "" if it has no colon. Null if its colons do not make it `prefix:name`. */
  readonly prefix: string | null;
  /** The prefix that an attribute of this name declares: "" for `xmlns`, and null if it is no declaration. */
  readonly declares: string | null;
  element: Name | null = null;
  attribute: Name | null = null;

  constructor(written: string) {
    takeMemory(BYTES_PER_TAG_NAME + written.length * 2);
    const text = intern(written);
    const colon = text.indexOf(":");
    this.text = text;
    if (colon < 0) this.prefix = "";
    else
      this.prefix = /^[^:]+:[A-Za-z_][^:]*$/.test(text) || isQualifiedName(text) ? intern(text.slice(0, colon)) : null;
    this.declares = /^xmlns($|:[^:]+$)/.test(text) ? intern(text.slice("xmlns:".length)) : null;
  }
}

const SLOTS = 4096;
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
