// Replaces engine/input/parse.ts in the bundle: XML alone, with no catalogs and no XInclude.
import type { Environment } from "../../engine/environment.js";
import { checkedSource } from "../../engine/xml/characters.js";
import type { InputOptions } from "../../engine/xml/input-options.js";
import { ParseContext } from "../../engine/xml/parse-context.js";
import { parseXmlSource } from "../../engine/xml/syntax/document-parser.js";
import type { XmlDocument } from "../../engine/xml/tree.js";
import { fetchText, type Markup } from "./environment.js";

/** `pixsl build` adds this element to a page's XML. It is no part of the data. */
const FORWARDING_ELEMENT = /<script xmlns="[^"]*" data-pixsl=""[^<>]*>(?:<\/script>)?/;

export function parseDocument({ uri, text }: Markup, options: InputOptions, environment: Environment): XmlDocument {
  const data = text.includes("data-pixsl") ? text.replace(FORWARDING_ELEMENT, "") : text;
  return parseXmlSource(new ParseContext(checkedSource(uri, data), options, environment));
}

export function loadDocument(uri: string, options: InputOptions, environment: Environment): XmlDocument {
  return parseDocument(fetchText(uri), options, environment);
}
