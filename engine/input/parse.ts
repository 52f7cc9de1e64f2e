import { encodeValidUtf8 } from "../encoding/index.js";
import type { Environment } from "../environment.js";
import { displayPath } from "../errors.js";
import { DEFAULT_MAX_SIZE, tooLarge } from "../resources/policy.js";
import type { Purpose } from "../resources/resolver.js";
import { fileOf } from "../resources/uri.js";
import { Catalogs, uriOfPath } from "../xml/catalog/catalogs.js";
import { type Catalog, readLocated } from "../xml/catalog/locator.js";
import { checkedSource } from "../xml/characters.js";
import type { Entity } from "../xml/dtd/model.js";
import { readSubset } from "../xml/dtd/subset.js";
import type { InputOptions } from "../xml/input-options.js";
import {
  BROWSER_XML_ENCODING_RULES,
  type EncodingRules,
  inputText,
  plainUtf8,
  SGML_ENCODING_RULES,
  withLateDeclaration,
  XML_ENCODING_RULES,
  type XmlInput,
} from "../xml/input-text.js";
import { limitsOf } from "../xml/limits.js";
import { ParseContext } from "../xml/parse-context.js";
import { Repairs } from "../xml/repairs.js";
import { readXmlDeclaration } from "../xml/scanner/xml-declaration.js";
import { SourceText } from "../xml/source-text.js";
import type { XmlDocument } from "../xml/tree.js";
import { unpacked } from "./compressed.js";
import { HTML_ENCODING_RULES } from "./html/charset.js";
import { parseHtmlSource } from "./html/html-parser.js";
import { parseJsonSource } from "./json.js";
import { parseDocBookSource } from "./sgml/docbook-parser.js";
import { expandIncludes } from "./xinclude/xinclude.js";
import { parseUtf8, parseXmlText, xmlSource } from "./xml.js";

interface Format {
  readonly rules: EncodingRules;
  prepare(uri: string, text: string, repairs: Repairs): SourceText;
  parse(context: ParseContext): XmlDocument;
}

const LONG_INPUT = 65_536;

const asItIs = (uri: string, text: string) => new SourceText(uri, text);

const FORMATS: Record<NonNullable<InputOptions["format"]>, Format> = {
  xml: { rules: XML_ENCODING_RULES, prepare: xmlSource, parse: parseXmlText },
  html: { rules: HTML_ENCODING_RULES, prepare: asItIs, parse: parseHtmlSource },
  docbook: { rules: SGML_ENCODING_RULES, prepare: checkedSource, parse: parseDocBookSource },
  json: { rules: { advice: "JSON must be saved as UTF-8" }, prepare: asItIs, parse: parseJsonSource },
};

function encodingRulesOf({ format = "xml", browserLabels, recover, untrusted }: InputOptions): EncodingRules {
  if (format !== "xml") return FORMATS[format].rules;
  const rules = browserLabels ? BROWSER_XML_ENCODING_RULES : XML_ENCODING_RULES;
  return recover && !untrusted ? withLateDeclaration(rules) : rules;
}

function catalogOf({ catalogs = [] }: InputOptions, environment: Environment): Catalog | undefined {
  return catalogs.length === 0 ? undefined : new Catalogs(catalogs, environment);
}

/** The entities of the DTD that the `entities` option names. */
function readSharedEntities(path: string, environment: Environment, catalog?: Catalog): Map<string, Entity> {
  const uri = uriOfPath(path);
  const resource = readLocated(uri, "entity", environment, () => catalog?.lookUp(uri));
  const context = new ParseContext(new SourceText(""), {}, environment, catalog);
  const scanner = context.scan(
    checkedSource(resource.uri, inputText(resource, XML_ENCODING_RULES, environment.onMessage)),
  );
  context.dtd.hasIndirectParts = true;
  readXmlDeclaration(scanner, "entity");
  readSubset(scanner, context);
  return context.dtd.entities;
}

function checkSize(input: XmlInput, maxSize: number): void {
  const size = "text" in input ? Buffer.byteLength(input.text) : input.bytes.length;
  if (size > maxSize) throw tooLarge(input.uri === "" ? "the document" : displayPath(fileOf(input.uri)), maxSize);
}

/** Decoding is one step that cannot be interrupted, so for a long text the watchdog is asked on both sides of it. */
function decode(input: XmlInput, options: InputOptions, environment: Environment, repairs: Repairs): string {
  const watchdog = "bytes" in input && input.bytes.length > LONG_INPUT ? environment.watchdog : undefined;
  watchdog?.();
  const text = inputText(input, encodingRulesOf(options), environment.onMessage, options.encoding, repairs);
  watchdog?.();
  // A program and a file that it includes may each add a byte-order mark, and Chromium skips them all.
  return options.browserLabels ? text.replace(/^\uFEFF+/, "") : text;
}

function contextOf(source: SourceText, options: InputOptions, environment: Environment, catalog?: Catalog) {
  const { format = "xml", entities, validate } = options;
  const context = new ParseContext(source, options, environment, catalog);
  if (validate && format !== "xml") context.warn(`only XML can be validated, not ${format}`, source.locate(0));
  if (entities !== undefined) {
    let shared: Map<string, Entity> | undefined;
    context.supplement = (name) => {
      shared ??= readSharedEntities(entities, environment, catalog);
      return shared.get(name);
    };
  }
  return context;
}

/** Parses one text, and leaves its `xi:include` elements as they are. */
function parseAlone(packed: XmlInput, options: InputOptions, environment: Environment, catalog?: Catalog): XmlDocument {
  const { uri } = packed;
  const { format = "xml", untrusted } = options;
  const { maxSize = DEFAULT_MAX_SIZE } = environment.resolver.policy;
  checkSize(packed, maxSize);
  const input = "bytes" in packed ? { ...packed, bytes: unpacked(packed.bytes, uri, maxSize, untrusted) } : packed;
  const repairs = new Repairs(options, environment.onMessage);
  let text: string | undefined;
  // The fast parser comes first. It reads UTF-8, so other encodings are decoded and then encoded as that.
  if (format === "xml" && !options.validate) {
    let bytes = "bytes" in input ? plainUtf8(input, encodingRulesOf(options), options.encoding) : undefined;
    if (bytes === undefined) {
      text = decode(input, options, environment, repairs);
      // UTF-8 cannot hold half a surrogate pair.
      if (text.isWellFormed()) bytes = encodeValidUtf8(text);
    }
    const document =
      bytes && parseUtf8(uri, bytes, environment, (source, inner) => contextOf(source, options, inner, catalog));
    if (document !== undefined) return document;
  }
  const { prepare, parse } = FORMATS[format];
  const source = prepare(uri, text ?? decode(input, options, environment, repairs), repairs);
  return parse(contextOf(source, options, environment, catalog));
}

/**
 * Parses bytes or text. The document keeps the bytes, so they must never change. It throws an `XmlError` or a
 * `LimitError`, or an `Interruption` from the resolver.
 */
export function parseDocument(input: XmlInput, options: InputOptions, environment: Environment): XmlDocument {
  const catalog = catalogOf(options, environment);
  const document = parseAlone(input, options, environment, catalog);
  if (!options.xinclude || options.untrusted) return document;
  // A part need not be valid by itself, and it names its own encoding.
  const partOptions = { ...options, format: undefined, encoding: undefined, validate: false };
  return expandIncludes(document, environment, {
    limits: limitsOf(options),
    read: (uri) => readLocated(uri, "xinclude", environment, () => catalog?.lookUp(uri)),
    parse: (resource) => parseAlone(resource, partOptions, environment, catalog),
  });
}

/** Reads the document at an absolute URI, or its copy in a catalog, and parses it. It fits `DocumentLoader`. */
export function loadDocument(
  uri: string,
  options: InputOptions,
  environment: Environment,
  purpose: Purpose = "document",
): XmlDocument {
  const resource = readLocated(uri, purpose, environment, () => catalogOf(options, environment)?.lookUp(uri));
  return parseDocument(resource, options, environment);
}
