import {
  ATTRIBUTE,
  attributeName,
  type ELEMENT,
  elementName,
  expandedName,
  isQualifiedName,
  type Name,
  XML_NAMESPACE,
  XMLNS_NAMESPACE,
} from "../../xml/names.js";
import { lookUpPrefix } from "../../xml/namespaces.js";
import type { SourcePosition } from "../../xpath/source-position.js";

/** The name that `xsl:element` or `xsl:attribute` asks for, or why there is none. */
export function nameFor(
  kind: typeof ELEMENT | typeof ATTRIBUTE,
  text: string,
  given: string | undefined,
  where: SourcePosition,
): Name | string {
  const isAttribute = kind === ATTRIBUTE;
  if (!isQualifiedName(text)) return `"${text}" is not a valid name`;
  if (isAttribute && text === "xmlns") return "an attribute cannot be named xmlns";
  const colon = text.indexOf(":");
  const local = text.slice(colon + 1);
  let prefix = text.slice(0, Math.max(colon, 0));
  const uri = given ?? (isAttribute && prefix === "" ? "" : lookUpPrefix(where.namespaces, prefix));
  if (uri === undefined) return `the prefix "${prefix}" is not declared`;
  if (uri === XMLNS_NAMESPACE) return `nothing can be in the namespace ${uri}`;
  if (uri === XML_NAMESPACE) prefix = "xml";
  else if (uri === "" || prefix === "xml" || prefix === "xmlns") prefix = "";
  return (isAttribute ? attributeName : elementName)(prefix === "" ? local : `${prefix}:${local}`, uri);
}

/** A request may choose the names. */
const MAX_KEPT_NAMES = 500;
const MAX_KEPT_LENGTH = 200;

/** Makes the names of one instruction. It remembers some, since checking a name costs more than writing it. */
export class NameMaker {
  private readonly kind: typeof ELEMENT | typeof ATTRIBUTE;
  private readonly where: SourcePosition;
  private readonly known = new Map<string, Name>();

  constructor(kind: typeof ELEMENT | typeof ATTRIBUTE, where: SourcePosition) {
    this.kind = kind;
    this.where = where;
  }

  make(text: string, uri?: string): Name {
    const known = this.known.get(text);
    if (known !== undefined && (uri === undefined || uri === known.uri)) return known;
    const name = nameFor(this.kind, text, uri, this.where);
    if (typeof name === "string") throw this.where.error(name);
    if (text.length + name.uri.length > MAX_KEPT_LENGTH) return name;
    if (this.known.size >= MAX_KEPT_NAMES) this.known.clear();
    // The key is the name's own string, because a slice would keep its whole document alive.
    if (name.qualified === text) this.known.set(name.qualified, name);
    return name;
  }
}

/** The expanded form of a name that a function was given, such as that of a key. */
export function expandAt(text: string, where: SourcePosition, usesDefault = false): string {
  const name = text.trim();
  const colon = name.indexOf(":");
  if (colon < 0 && !usesDefault) return name;
  const prefix = name.slice(0, Math.max(colon, 0));
  const uri = lookUpPrefix(where.namespaces, prefix);
  if (uri === undefined) throw where.error(`the prefix "${prefix}" is not declared`);
  return expandedName(uri, name.slice(colon + 1));
}

export function instructionTarget(text: string, where: SourcePosition): string {
  if (!isQualifiedName(text)) throw where.error(`"${text}" cannot be the name of a processing instruction`);
  return text;
}
