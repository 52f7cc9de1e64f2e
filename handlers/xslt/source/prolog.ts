import { findEncoding, ISO_8859_1, markedEncoding, UTF_8, UTF_16 } from "../../../engine/encoding/index.js";
import { type Location, PixslError } from "../../../engine/errors.js";
import type { Resolver } from "../../../engine/resources/resolver.js";
import { XML_ENCODING_RULES } from "../../../engine/xml/input-text.js";
import { XSLT_NAMESPACE } from "../../../engine/xml/names.js";
import { SourceText } from "../../../engine/xml/source-text.js";
import { pseudoAttributes, type StylesheetLink, stylesheetLinks } from "../../../engine/xml/stylesheet-links.js";
import { TreeBuilder } from "../../../engine/xml/tree-builder.js";

export interface RootElement {
  /** As it is written. */
  readonly name: string;
  readonly local: string;
  readonly uri: string;
  readonly isStylesheet: boolean;
}

export interface Link extends StylesheetLink {
  /** Where it leads, or why it leads nowhere. */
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
}

/** The instructions is read in a small piece, and in a large one if the root element was not in that. */
const HEAD_LENGTHS = [4096, 1024 * 1024];
const MAX_LINKS = 100;
/** An instruction, a comment, a declaration up to its end or its internal subset, or a start tag. */
const MARKUP =
  /<\?([^\s?]*)(.*?)(\?>|$)|<!--.*?(?:-->|$)|<!(?:"[^"]*"?|'[^']*'?|[^"'[>]+)*|<([^\s/>]+)((?:"[^"]*"?|'[^']*'?|[^"'>]+)*)(>?)/gs;

function decodeHead(bytes: Uint8Array, charset: string | undefined): string {
  const label = charset ?? XML_ENCODING_RULES.declared?.(ISO_8859_1.decode(bytes.subarray(0, 1024)));
  const evident = markedEncoding(bytes) ?? (bytes[0] === 0 || bytes[1] === 0 ? UTF_16 : undefined);
  const labelled = label === undefined || /^(?:utf|ucs|unicode)/i.test(label) ? undefined : findEncoding(label);
  return (evident ?? labelled ?? UTF_8).decodeLoosely(bytes);
}

function rootOf(name: string, attributeText: string): RootElement {
  const attributes = pseudoAttributes(attributeText);
  const colon = name.indexOf(":");
  const local = name.slice(colon + 1);
  const uri = attributes.get(colon < 0 ? "xmlns" : `xmlns:${name.slice(0, colon)}`) ?? "";
  const isSimplified = [...attributes].some(
    ([key, value]) => value === XSLT_NAMESPACE && attributes.has(`${key.replace("xmlns:", "")}:version`),
  );
  return { name, local, uri, isStylesheet: uri === XSLT_NAMESPACE || isSimplified };
}

function scan(source: SourceText) {
  const instructions = new TreeBuilder(source);
  for (const match of source.text.matchAll(MARKUP)) {
    const [, target, text, instructionEnd, name, attributes, tagEnd] = match;
    if (target === "xml-stylesheet" && instructionEnd) instructions.instruction(target, text.trimStart(), match.index);
    if (tagEnd) return { instructions, root: rootOf(name, attributes) };
  }
  return { instructions, root: undefined };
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
export function prologOf(uri: string, head: (length: number) => Uint8Array, resolver: Resolver, charset?: string) {
  let prolog: Prolog = { uri, root: undefined, links: [] };
  for (const length of HEAD_LENGTHS) {
    const bytes = head(length);
    const source = new SourceText(uri, decodeHead(bytes, charset));
    if (/^\s*[^\s<]/.test(source.text) && !/^.{0,3}<\?xml/.test(source.text)) break;
    const { instructions, root } = scan(source);
    const links = stylesheetLinks(instructions.finish())
      .slice(0, MAX_LINKS)
      .map((link) => ({
        ...link,
        target: targetOf(link.href, uri, resolver),
        location: source.locate(link.node.offset),
      }));
    prolog = { uri, root, links };
    if (root !== undefined || bytes.length < length) break;
  }
  return prolog;
}

/** Its links and names keep the text that they were read from. */
export function weighProlog({ links, root }: Prolog): number {
  return 2 * (links[0]?.node.document.source.text.length ?? (root ? HEAD_LENGTHS[0] : 0));
}
