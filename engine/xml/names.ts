import { takeMemory } from "../memory.js";
import { countCharacters } from "../meter.js";
import { intern } from "../strings.js";

export const XML_NAMESPACE = "http://www.w3.org/XML/1998/namespace";
export const XMLNS_NAMESPACE = "http://www.w3.org/2000/xmlns/";
export const XHTML_NAMESPACE = "http://www.w3.org/1999/xhtml";
export const XSLT_NAMESPACE = "http://www.w3.org/1999/XSL/Transform";

/** The seven kinds of node, numbered as in the DOM. */
export const ELEMENT = 1;
export const ATTRIBUTE = 2;
export const TEXT = 3;
export const INSTRUCTION = 7;
export const COMMENT = 8;
export const ROOT = 9;
export const NAMESPACE = 13;
export type NodeKind = 1 | 2 | 3 | 7 | 8 | 9 | 13;

const KEY_MARKS: Record<NodeKind, string> = {
  [ELEMENT]: "",
  [ATTRIBUTE]: "@",
  [TEXT]: "#text",
  [INSTRUCTION]: "?",
  [COMMENT]: "#comment",
  [ROOT]: "/",
  [NAMESPACE]: "xmlns:",
};

/** `local`, or `{uri}local`. */
export function expandedName(uri: string, local: string): string {
  return uri === "" ? local : `{${uri}}${local}`;
}

/** The `Name.key` of the nodes of one kind and expanded name. */
export function keyOf(kind: NodeKind, expanded: string): string {
  return KEY_MARKS[kind] + expanded;
}

/** The kind and name of a node. Compare names by `key`, never by identity. */
export class Name {
  readonly kind: NodeKind;
  readonly prefix: string;
  readonly local: string;
  readonly uri: string;
  readonly qualified: string;
  /** Kind and expanded name in one interned string: `item`, `{uri}item`, `@id`, `?target`, `#text`, `/`. */
  readonly key: string;
  /** The serializer's pieces of markup for this name, kept here so that it makes them once. */
  markup: object | null;

  constructor(kind: NodeKind, qualified: string, uri: string) {
    const colon = kind === ELEMENT || kind === ATTRIBUTE ? qualified.indexOf(":", 1) : -1;
    const prefixed = colon > 0 && uri !== "";
    this.kind = kind;
    this.qualified = intern(qualified);
    this.prefix = prefixed ? intern(qualified.slice(0, colon)) : "";
    this.local = prefixed ? intern(qualified.slice(colon + 1)) : this.qualified;
    this.uri = uri === "" ? "" : intern(uri);
    this.key = intern(keyOf(kind, expandedName(uri, this.local)));
    this.markup = null;
  }
}

/** The size of a `Name` with its markup, apart from the characters. */
const BYTES_PER_NAME = 400;
/** A name's characters are copied into its parts, its key and its markup. */
const BYTES_PER_NAME_CHARACTER = 8;
/** Each pool is bounded in bytes, because clients choose the names in what they post. */
const POOL_BYTES = 2 * 1024 * 1024;

/** Gives the same `Name` for the same arguments, as long as there is room to remember it. */
function namePool(kind: NodeKind): (qualified: string, uri?: string) => Name {
  const byUri = new Map<string, Map<string, Name>>();
  let pooledBytes = 0;
  return (qualified, uri = "") => {
    const known = byUri.get(uri)?.get(qualified);
    if (known !== undefined) return known;
    const length = qualified.length + uri.length;
    const bytes = BYTES_PER_NAME + length * BYTES_PER_NAME_CHARACTER;
    takeMemory(bytes);
    countCharacters(length);
    const name = new Name(kind, qualified, uri);
    if (bytes > POOL_BYTES) return name;
    pooledBytes += bytes;
    if (pooledBytes > POOL_BYTES) {
      byUri.clear();
      pooledBytes = bytes;
    }
    byUri.set(name.uri, (byUri.get(uri) ?? new Map<string, Name>()).set(name.qualified, name));
    return name;
  };
}

export const elementName = namePool(ELEMENT);
export const attributeName = namePool(ATTRIBUTE);
export const instructionName = namePool(INSTRUCTION);
export const namespaceName = namePool(NAMESPACE);
export const TEXT_NAME = new Name(TEXT, "", "");
export const COMMENT_NAME = new Name(COMMENT, "", "");
export const ROOT_NAME = new Name(ROOT, "", "");

const START_CHARACTERS =
  "A-Z_a-z\\u00C0-\\u00D6\\u00D8-\\u00F6\\u00F8-\\u02FF\\u0370-\\u037D\\u037F-\\u1FFF\\u200C-\\u200D\\u2070-\\u218F" +
  "\\u2C00-\\u2FEF\\u3001-\\uD7FF\\uF900-\\uFDCF\\uFDF0-\\uFFFD\\u{10000}-\\u{EFFFF}";

/** A pattern for all of Unicode takes stack for each character, and a much longer name would overflow it. */
export const MAX_NAME_LENGTH = 1_000_000;

/** Regular expression source (for the `u` flag) of a name without a colon. */
export const NC_NAME = `[${START_CHARACTERS}][\\u0300-\\u036F${START_CHARACTERS}\\-.0-9\\u00B7\\u203F-\\u2040]*`;
const QUALIFIED_NAME = new RegExp(`^${NC_NAME}(?::${NC_NAME})?$`, "u");

export function isQualifiedName(text: string): boolean {
  return text.length <= MAX_NAME_LENGTH && QUALIFIED_NAME.test(text);
}

export function isNcName(text: string): boolean {
  return isQualifiedName(text) && !text.includes(":");
}
