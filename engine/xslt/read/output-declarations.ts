import { findEncoding } from "../../encoding/index.js";
import type { OutputMethod, OutputSettings } from "../../output/settings.js";
import { isQualifiedName } from "../../xml/names.js";
import { attributeNode, attributeValue, type XmlNode } from "../../xml/tree.js";
import { DEFAULT_SYMBOLS, type Symbols } from "../runtime/format-number.js";
import { expand, readFlag } from "./attributes.js";
import { type Surroundings, words } from "./reading.js";

function readMethod(element: XmlNode, { reader }: Surroundings): OutputMethod | undefined {
  const attribute = attributeNode(element, "@method");
  const method = attribute?.value?.trim();
  if (method === undefined || method === "xml" || method === "html" || method === "text") return method;
  const cause = 'expected "xml", "html" or "text"';
  if (isQualifiedName(method)) reader.warn(attribute as XmlNode, cause);
  else reader.fault(attribute as XmlNode, cause);
  return undefined;
}

function readEncoding(element: XmlNode, { reader }: Surroundings): string | undefined {
  const attribute = attributeNode(element, "@encoding");
  const label = attribute?.value?.trim();
  if (label === undefined || findEncoding(label) !== undefined) return label;
  reader.warn(attribute as XmlNode, "UTF-8 is written in place of the unknown encoding");
  return "UTF-8";
}

/** The settings of one more `xsl:output`, over those of the weaker ones. */
export function readOutput(element: XmlNode, around: Surroundings, weaker: OutputSettings): OutputSettings {
  const cdata = attributeNode(element, "@cdata-section-elements");
  const cdataNames = cdata === null ? [] : words(cdata.value).map((name) => expand(name, cdata, around, true));
  return {
    method: readMethod(element, around) ?? weaker.method,
    version: attributeValue(element, "@version") ?? weaker.version,
    encoding: readEncoding(element, around) ?? weaker.encoding,
    omitXmlDeclaration: readFlag(element, "@omit-xml-declaration", around, true) ?? weaker.omitXmlDeclaration,
    standalone: readFlag(element, "@standalone", around, true) ?? weaker.standalone,
    doctypePublic: attributeValue(element, "@doctype-public") ?? weaker.doctypePublic,
    doctypeSystem: attributeValue(element, "@doctype-system") ?? weaker.doctypeSystem,
    cdataSectionElements: new Set([...(weaker.cdataSectionElements ?? []), ...cdataNames]),
    indent: readFlag(element, "@indent", around, true) ?? weaker.indent,
    mediaType: attributeValue(element, "@media-type") ?? weaker.mediaType,
  };
}

/** The symbols of an `xsl:decimal-format`. */
export function readSymbols(element: XmlNode): Symbols {
  const entries = Object.entries(DEFAULT_SYMBOLS).map(([name, usual]) => [
    name,
    attributeValue(element, `@${name}`) ?? usual,
  ]);
  return Object.fromEntries(entries);
}
