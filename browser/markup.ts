// Chromium gives its XSLT library no DOM nodes. It writes them as text and has that parsed, and so does this.
import type { Markup } from "./engine/environment.js";

/** `instanceof` would fail for the nodes of another frame. */
const isDocument = (node: Node): node is Document => node.nodeType === Node.DOCUMENT_NODE;
const isElement = (node: Node): node is Element => node.nodeType === Node.ELEMENT_NODE;

export const documentOf = (node: Node): Document => node.ownerDocument ?? (node as Document);

/** An HTML document is the only kind that changes the case of a name. */
export const isHtml = (document: Document): boolean => document.createElement("p").tagName === "P";

function htmlOf(node: Node): string {
  if (isElement(node)) return node.outerHTML;
  if (isDocument(node) || node.nodeType === Node.DOCUMENT_FRAGMENT_NODE) {
    return Array.from(node.childNodes, htmlOf).join("");
  }
  return new XMLSerializer().serializeToString(node);
}

/** Nodes of an HTML document are written as HTML: in no namespace, and not always well-formed. */
export function markupOf(node: Node): Markup {
  const owner = documentOf(node);
  const text = isHtml(owner) ? htmlOf(node) : new XMLSerializer().serializeToString(node);
  return { uri: owner.URL.startsWith("about:") ? document.baseURI : owner.URL, text };
}
