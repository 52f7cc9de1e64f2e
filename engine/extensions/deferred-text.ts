// Text nodes whose value is made only if it is read. A large upload is one: its base64 would fill the memory.
import type { XmlDocument, XmlNode } from "../xml/tree.js";

const deferredTexts = new WeakMap<XmlDocument, Set<XmlNode>>();

/** The deferred text nodes of a document, if it has any. None of them is blank. */
export const deferredTextsOf = (document: XmlDocument): ReadonlySet<XmlNode> | undefined => deferredTexts.get(document);

/** Defers the value of a text node that is the only child of a finished element. */
export function deferText(node: XmlNode, make: () => string): void {
  let text: string | undefined;
  Object.defineProperty(node, "value", { get: () => (text ??= make()) });
  // With no value of its own, the element sends whoever wants its text to the child.
  if (node.parent !== null) node.parent.value = null;
  deferredTexts.set(node.document, (deferredTexts.get(node.document) ?? new Set()).add(node));
}
