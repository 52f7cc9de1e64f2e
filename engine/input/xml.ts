import type { Environment } from "../environment.js";
import { type Message, XmlError } from "../errors.js";
import { checkedSource } from "../xml/characters.js";
import type { ParseContext } from "../xml/parse-context.js";
import type { Repairs } from "../xml/repairs.js";
import type { SourceText } from "../xml/source-text.js";
import { parseXmlSource } from "../xml/syntax/document-parser.js";
import type { XmlDocument } from "../xml/tree.js";
import { parseUtf8Source } from "../xml/utf8/utf8-parser.js";
import { TABLE_SIZE, Utf8Source } from "../xml/utf8-source.js";

const WEB_PAGE = /^\s*<(?:!doctype html|html(?![^>]*xmlns:xsl))[\s>]/i;

/** Tries the fast parser. Undefined, with no warning given, if the document is not well-formed. */
export function parseUtf8(
  uri: string,
  bytes: Buffer,
  environment: Environment,
  contextFor: (source: SourceText, environment: Environment) => ParseContext,
): XmlDocument | undefined {
  const source = new Utf8Source(uri, bytes);
  const warnings: Message[] = [];
  const context = contextFor(source, { ...environment, onMessage: (warning) => warnings.push(warning) });
  let document: XmlDocument;
  try {
    document = parseUtf8Source(source, context, bytes.length < TABLE_SIZE ? "tree" : "table");
  } catch (error) {
    if (error instanceof XmlError) return undefined;
    throw error;
  }
  for (const warning of warnings) environment.onMessage(warning);
  return document;
}

/** Firmware may send the NUL that ends its C string, and what follows in its buffer. libxml2 stops at the NUL. */
function withoutFinalNul(text: string): string {
  const nul = text.indexOf("\0");
  if (nul < 0) return text;
  const before = text.slice(0, nul);
  const root = /<([^\s!?/<>]+)/.exec(before)?.[1];
  return before.trimEnd().endsWith(`</${root}>`) || !/[^\0\s]/.test(text.slice(nul)) ? before : text;
}

export function xmlSource(uri: string, text: string, repairs: Repairs): SourceText {
  return checkedSource(uri, withoutFinalNul(text), repairs);
}

/** Runs the general parser, and says so if what it cannot read is a web page. */
export function parseXmlText(context: ParseContext): XmlDocument {
  try {
    return parseXmlSource(context);
  } catch (error) {
    if (!(error instanceof XmlError) || !WEB_PAGE.test(context.source.text)) throw error;
    throw new XmlError(`this looks like an HTML web page, which is not XML: ${error.reason}`, error);
  }
}
