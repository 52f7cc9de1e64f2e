import { ELEMENT, XSLT_NAMESPACE } from "../xml/names.js";
import { attributeValue, nextWithin, type XmlDocument, type XmlNode } from "../xml/tree.js";

export function isStylesheetElement({ kind, name }: XmlNode): boolean {
  return kind === ELEMENT && name.uri === XSLT_NAMESPACE && (name.local === "stylesheet" || name.local === "transform");
}

/** The first `xsl:stylesheet` anywhere in a document that passes a test. */
export function findStylesheet(document: XmlDocument, test: (element: XmlNode) => boolean): XmlNode | undefined {
  for (let node = document.root.firstChild; node !== null; node = nextWithin(node, null)) {
    if (isStylesheetElement(node) && test(node)) return node;
  }
  return undefined;
}

/** The stylesheet that `#id` names. No DTD needs to declare its `id` attribute. */
export function embeddedStylesheet(document: XmlDocument, id: string): XmlNode | undefined {
  return document.ids?.get(id) ?? findStylesheet(document, (element) => attributeValue(element, "@id") === id);
}
