import { findEncoding } from "../../encoding/index.js";
import type { OutputMethod, OutputSettings } from "../../output/settings.js";
import { attributeNode, attributeValue, type XmlNode } from "../../xml/tree.js";
import { DEFAULT_SYMBOLS, type Symbols } from "../runtime/numbering/format-number.js";
import { expand, readFlag } from "./attributes.js";
import { type StaticContext, words } from "./reading.js";
import { USE_SAXON } from "./vocabulary.js";

const LATER_METHODS = new Set(["xhtml", "json", "adaptive"]);

function readMethod(element: XmlNode, context: StaticContext): OutputMethod | undefined {
  const attribute = attributeNode(element, "@method");
  const method = attribute?.value?.trim();
  if (method === undefined || method === "xml" || method === "html" || method === "text") return method;
  if (method.includes(":")) expand(method, attribute as XmlNode, context);
  const later = LATER_METHODS.has(method) ? ` ${USE_SAXON}` : "";
  context.reader.warn(attribute as XmlNode, `expected "xml", "html" or "text"${later}`);
  return undefined;
}

function readEncoding(element: XmlNode, { reader }: StaticContext): string | undefined {
  const attribute = attributeNode(element, "@encoding");
  const label = attribute?.value?.trim();
  if (label === undefined || findEncoding(label) !== undefined) return label;
  reader.warn(attribute as XmlNode, "UTF-8 is written in place of the unknown encoding");
  return "UTF-8";
}

/** Merges one `xsl:output` into the settings of those that came before it or have lower precedence. */
export function readOutput(element: XmlNode, context: StaticContext, weaker: OutputSettings): OutputSettings {
  const cdata = attributeNode(element, "@cdata-section-elements");
  const cdataNames = cdata === null ? [] : words(cdata.value).map((name) => expand(name, cdata, context, true));
  return {
    method: readMethod(element, context) ?? weaker.method,
    version: attributeValue(element, "@version") ?? weaker.version,
    encoding: readEncoding(element, context) ?? weaker.encoding,
    omitXmlDeclaration: readFlag(element, "@omit-xml-declaration", context, true) ?? weaker.omitXmlDeclaration,
    standalone: readFlag(element, "@standalone", context, true) ?? weaker.standalone,
    doctypePublic: attributeValue(element, "@doctype-public") ?? weaker.doctypePublic,
    doctypeSystem: attributeValue(element, "@doctype-system") ?? weaker.doctypeSystem,
    cdataSectionElements: new Set([...(weaker.cdataSectionElements ?? []), ...cdataNames]),
    indent: readFlag(element, "@indent", context, true) ?? weaker.indent,
    mediaType: attributeValue(element, "@media-type") ?? weaker.mediaType,
  };
}

/** The symbols of an `xsl:decimal-format`. */
export function readSymbols(element: XmlNode, weaker: Symbols = DEFAULT_SYMBOLS): Symbols {
  const entries = Object.entries(weaker).map(([name, usual]) => [name, attributeValue(element, `@${name}`) ?? usual]);
  return Object.fromEntries(entries);
}
