import { takeMemory } from "../../memory.js";
import { intern } from "../../strings.js";
import { isQualifiedName, type Name } from "../names.js";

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
  /** What its prefix stood for, in that version of a `NamespaceBinder`. */
  uri = "";
  scopeVersion = 0;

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

const MAX_CACHED = 4096;
const recent = new Map<string, TagName>();

export function tagNamed(text: string): TagName {
  const known = recent.get(text);
  if (known !== undefined) return known;
  const name = new TagName(text);
  if (recent.size === MAX_CACHED) recent.clear();
  if (text.length <= LONGEST_CACHED) recent.set(name.text, name);
  return name;
}
