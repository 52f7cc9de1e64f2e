import { SaxesParser, type SaxesTagPlain } from "saxes";
import { findEncoding, ISO_8859_1, markedEncoding, UTF_8, UTF_16 } from "../../../engine/encoding/index.js";
import { type Location, PixslError } from "../../../engine/errors.js";
import { parseDocument } from "../../../engine/input/parse.js";
import { Resolver } from "../../../engine/resources/resolver.js";
import { XML_ENCODING_RULES } from "../../../engine/xml/input-text.js";
import { XSLT_NAMESPACE } from "../../../engine/xml/names.js";
import { phpMarkupLength } from "../../../engine/xml/scanner/leading-text.js";
import { SourceText } from "../../../engine/xml/source-text.js";
import { type LinkAttributes, parseStylesheetLink } from "../../../engine/xml/stylesheet-links.js";
import { documentElement } from "../../../engine/xml/tree.js";

export interface RootElement {
  /** As it is written. */
  readonly name: string;
  readonly local: string;
  readonly uri: string;
  readonly isStylesheet: boolean;
}

export interface Link extends LinkAttributes {
  /** Where it leads, or the error that says why it leads nowhere. */
  readonly target: string | PixslError;
  readonly location: Location;
}

/**
 * What a document's first lines say. That is enough to decide what to do with it, so one that is sent as it is
 * need be neither small nor well-formed.
 */
export interface Prolog {
  readonly uri: string;
  readonly root: RootElement | undefined;
  readonly links: readonly Link[];
  /** How many bytes were read. The strings above may keep that much text alive. */
  readonly length: number;
}

/** A small piece of the document is read first, and a larger one if the root element was not in that. */
const HEAD_LENGTHS = [2048, 32 * 1024, 1024 * 1024];
const MAX_LINKS = 100;
/** It does not match a line of a log, such as `[error] …`. */
const START_OF_JSON = /^\s*(?:["{]|\[\s*(?:["[{]|[\w.+-]+\s*,))/;

function decodeHead(bytes: Uint8Array, charset: string | undefined): string {
  const label = charset ?? XML_ENCODING_RULES.declared?.(ISO_8859_1.decode(bytes.subarray(0, 1024)));
  const evident = markedEncoding(bytes) ?? (bytes[0] === 0 || bytes[1] === 0 ? UTF_16 : undefined);
  const labelled = label === undefined || /^(?:utf|ucs|unicode)/i.test(label) ? undefined : findEncoding(label);
  return (evident ?? labelled ?? UTF_8).decodeLoosely(bytes);
}

/**
 * Where the XML starts, or -1 if the text is something else. What comes before the declaration, such as a PHP warning,
 * is skipped here, so that the parser gets to repair it or to name it.
 */
function startOfXml(text: string): number {
  if (START_OF_JSON.test(text)) return -1;
  const first = text.indexOf("<", phpMarkupLength(text));
  // In a well-formed document, a later declaration could only be inside something that starts in one of these ways.
  const marked = text.search(/<[?!]|<html/i);
  if (/^<\?xml\s/.test(text.slice(marked, marked + 6))) return marked;
  return text.slice(0, first).trim() === "" || text.startsWith("<?xml", first) ? first : -1;
}

/** Reads up to the root's start tag, and no further. */
class PrologReader extends SaxesParser {
  readonly instructions: { readonly body: string; readonly offset: number }[] = [];
  root: SaxesTagPlain | undefined = undefined;
  hasInternalSubset = false;
  /** The offset after what has been read. */
  offset: number;

  constructor(text: string, start: number) {
    super({ position: false });
    let markupStart = start;
    const findNextMarkup = () => {
      markupStart = text.indexOf("<", this.offset);
    };
    this.on("processinginstruction", ({ target, body }) => {
      if (target === "xml-stylesheet") this.instructions.push({ body, offset: markupStart });
      findNextMarkup();
    });
    this.on("doctype", (doctype) => {
      this.hasInternalSubset = doctype.includes("[");
      findNextMarkup();
    });
    this.on("xmldecl", findNextMarkup);
    this.on("comment", findNextMarkup);
    this.on("opentag", (tag) => {
      this.root = tag;
    });
    for (this.offset = start; this.root === undefined && this.offset < text.length; ) {
      const from = this.offset;
      this.offset = text.indexOf(">", from) + 1 || text.length;
      this.write(text.slice(from, this.offset));
    }
  }

  /** Errors are left for the engine's parser to report, if the document gets that far. */
  override fail(): this {
    return this;
  }
}

/** saxes reads no DTD, so the engine parses the prolog if that may declare the root's namespace, as in `xmlns="&ns;"`. */
function declaredNamespace(prolog: string, { name, isSelfClosing }: SaxesTagPlain): string | undefined {
  const text = isSelfClosing ? prolog : `${prolog}</${name}>`;
  try {
    const document = parseDocument({ uri: "", text }, {}, { resolver: new Resolver({ roots: [] }), onMessage() {} });
    return documentElement(document)?.name.uri;
  } catch (error) {
    if (error instanceof PixslError) return undefined;
    throw error;
  }
}

function rootOf({ name, attributes }: SaxesTagPlain, namespace: string | undefined): RootElement {
  const colon = name.indexOf(":");
  const uri = namespace ?? attributes[colon < 0 ? "xmlns" : `xmlns:${name.slice(0, colon)}`] ?? "";
  const isSimplified = Object.entries(attributes).some(
    ([key, value]) => value === XSLT_NAMESPACE && `${key.replace("xmlns:", "")}:version` in attributes,
  );
  return { name, local: name.slice(colon + 1), uri, isStylesheet: uri === XSLT_NAMESPACE || isSimplified };
}

function targetOf(href: string, uri: string, resolver: Resolver): string | PixslError {
  try {
    return resolver.resolve(href, uri);
  } catch (error) {
    if (error instanceof PixslError) return error;
    throw error;
  }
}

/** `head` gives so many of the document's first bytes. JSON has no prolog, whatever markup its strings hold. */
export function prologOf(
  uri: string,
  head: (length: number) => Uint8Array,
  resolver: Resolver,
  charset?: string,
): Prolog {
  for (const length of HEAD_LENGTHS) {
    const bytes = head(length);
    const text = decodeHead(bytes, charset);
    const start = startOfXml(text);
    if (start < 0 && text.trim() !== "") break;
    const { instructions, root, hasInternalSubset, offset: end } = new PrologReader(text, Math.max(start, 0));
    if (root === undefined && bytes.length === length && length !== HEAD_LENGTHS.at(-1)) continue;

    const source = new SourceText(uri, text.slice(0, end));
    const links: Link[] = [];
    for (const { body, offset } of instructions) {
      const link = links.length < MAX_LINKS ? parseStylesheetLink(body) : undefined;
      if (link) links.push({ ...link, target: targetOf(link.href, uri, resolver), location: source.locate(offset) });
    }
    const namespace = root && hasInternalSubset ? declaredNamespace(text.slice(start, end), root) : undefined;
    return { uri, root: root && rootOf(root, namespace), links, length: bytes.length };
  }
  return { uri, root: undefined, links: [], length: 0 };
}
