import { expandedName, XSLT_NAMESPACE } from "../../xml/names.js";
import type { XmlNode } from "../../xml/tree.js";
import type { SourcePosition } from "../../xpath/source-position.js";
import { expandAt } from "./computed-names.js";

/** Stylesheets choose their branches by these, and must take those that they took under libxslt. */
const PROPERTIES = new Map([
  [expandedName(XSLT_NAMESPACE, "version"), "1.0"],
  [expandedName(XSLT_NAMESPACE, "vendor"), "libxslt"],
  [expandedName(XSLT_NAMESPACE, "vendor-url"), "http://xmlsoft.org/XSLT/"],
  [expandedName(XSLT_NAMESPACE, "product-name"), "pixsl"],
]);

export function systemProperty(name: string, where: SourcePosition): string {
  const value = PROPERTIES.get(expandAt(name, where)) ?? "";
  // Old chunking stylesheets of DocBook write files only for Saxon, and libxslt answers them so.
  const element = where.node?.parent;
  const isChunker =
    element?.name.local === "variable" &&
    element.parent?.name.local === "template" &&
    /chunk[^/]*$/.test(where.baseUri);
  return value === "libxslt" && isChunker ? "libxslt (SAXON 6.2 compatible)" : value;
}

export function unparsedEntityUri({ document }: XmlNode, name: string): string {
  return document.unparsedEntities?.get(name) ?? "";
}
