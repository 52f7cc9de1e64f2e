import { XmlError } from "../../errors.js";
import { splitFragment } from "../../resources/uri.js";
import { ELEMENT } from "../../xml/names.js";
import { attributeValue, childrenOf, locationOf, type XmlNode } from "../../xml/tree.js";

/** The second namespace is that of a draft, which libxml2 still accepts. */
const NAMESPACES = ["http://www.w3.org/2001/XInclude", "http://www.w3.org/2003/XInclude"];

export function isXInclude({ kind, name }: XmlNode, local: "include" | "fallback"): boolean {
  return name.local === local && kind === ELEMENT && NAMESPACES.includes(name.uri);
}

export function refuse(reason: string, node: XmlNode): never {
  throw new XmlError(reason, locationOf(node));
}

/** What an `xi:include` element asks for. */
export interface Include {
  readonly node: XmlNode;
  /** "" for the document that it stands in. */
  readonly href: string;
  readonly pointer: string | undefined;
  readonly asText: boolean;
  readonly encoding: string | undefined;
  readonly fallback: XmlNode | undefined;
}

export function readInclude(node: XmlNode): Include {
  // The recommendation forbids a pointer in the address, but libxml2 takes one.
  const [href, fragment] = splitFragment(attributeValue(node, "@href") ?? "");
  const pointer = (attributeValue(node, "@xpointer") ?? fragment)?.trim() || undefined;
  const parse = attributeValue(node, "@parse") ?? "xml";
  if (parse !== "xml" && parse !== "text") refuse(`parse must be "xml" or "text", not "${parse}"`, node);
  if (parse === "text" && pointer !== undefined) refuse('an xpointer cannot be used with parse="text"', node);
  if (parse === "xml" && href === "" && pointer === undefined) refuse("an include needs an href or an xpointer", node);
  const children = childrenOf(node);
  const [fallback, second] = children.filter((child) => isXInclude(child, "fallback"));
  if (second !== undefined) refuse("an include can have only one fallback", second);
  const inner = children.find((child) => isXInclude(child, "include"));
  if (inner !== undefined) refuse("an include inside another must stand in a fallback", inner);
  return { node, href, pointer, asText: parse === "text", encoding: attributeValue(node, "@encoding"), fallback };
}
