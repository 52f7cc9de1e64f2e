import { INSTRUCTION } from "./names.js";
import { childrenOf, documentElement, stringValue, type XmlDocument, type XmlNode } from "./tree.js";

/** What an `xml-stylesheet` instruction says that names an XSLT stylesheet. */
export interface LinkAttributes {
  /** As written. `#id` names a stylesheet embedded in the document. */
  readonly href: string;
  readonly title?: string;
  readonly media?: string;
  readonly alternate: boolean;
}

export interface StylesheetLink extends LinkAttributes {
  /** The instruction, for its location and base URI. */
  readonly node: XmlNode;
}

export interface StylesheetPreference {
  readonly title?: string;
  readonly media?: string;
}

/** Those that browsers treat as XSLT. */
const XSLT_TYPES = new Set([
  "text/xsl",
  "text/xml",
  "text/xslt",
  "application/xml",
  "application/xslt+xml",
  "application/xhtml+xml",
  "application/rss+xml",
  "application/atom+xml",
]);

const PSEUDO_ATTRIBUTE = /(?:^|(?<=[\s"']))([^\s="']+)\s*=\s*(?:"([^"]*)"|'([^']*)')/g;
const REFERENCE = /&(?:#(\d+)|#x([\da-fA-F]+)|(amp|lt|gt|quot|apos));/g;
const PREDEFINED = { amp: "&", lt: "<", gt: ">", quot: '"', apos: "'" };

function expandReferences(value: string): string {
  return value.replace(REFERENCE, (reference, decimal, hexadecimal, name?: keyof typeof PREDEFINED) => {
    if (name !== undefined) return PREDEFINED[name];
    const codePoint = decimal === undefined ? Number.parseInt(hexadecimal, 16) : Number(decimal);
    return codePoint > 0 && codePoint <= 0x10ffff ? String.fromCodePoint(codePoint) : reference;
  });
}

/** The `name="value"` pairs in an instruction's text. The first of a name counts. */
export function pseudoAttributes(text: string): Map<string, string> {
  const attributes = new Map<string, string>();
  for (const [, name, doubleQuoted, singleQuoted] of text.matchAll(PSEUDO_ATTRIBUTE)) {
    if (!attributes.has(name)) attributes.set(name, expandReferences(doubleQuoted ?? singleQuoted));
  }
  return attributes;
}

export function hasXsltType(attributes: ReadonlyMap<string, string>): boolean {
  return XSLT_TYPES.has((attributes.get("type") ?? "").split(";")[0].trim().toLowerCase());
}

/** Reads the text of an `xml-stylesheet` instruction. Undefined if it names no XSLT stylesheet. */
export function parseStylesheetLink(text: string): LinkAttributes | undefined {
  const attributes = pseudoAttributes(text);
  const href = attributes.get("href")?.trim();
  if (!href || !hasXsltType(attributes)) return undefined;
  const alternate = attributes.get("alternate") === "yes";
  return { href, title: attributes.get("title"), media: attributes.get("media"), alternate };
}

/** The XSLT links before the document's root element, in order. */
export function stylesheetLinks(document: XmlDocument): StylesheetLink[] {
  const prologEnd = documentElement(document)?.order ?? Number.POSITIVE_INFINITY;
  return childrenOf(document.root)
    .filter((node) => node.order < prologEnd && node.kind === INSTRUCTION && node.name.local === "xml-stylesheet")
    .flatMap((node) => {
      const link = parseStylesheetLink(stringValue(node));
      return link ? { ...link, node } : [];
    });
}

/** The media types in a list such as `screen, only print and (color)`. */
function mediaOf({ media = "" }: LinkAttributes): string[] {
  const queries = media.toLowerCase().split(",");
  return queries.map((query) => query.replace(/^\s*(only\s+)?/, "").split(/\s/)[0]);
}

/**
 * The link with the preferred title and medium; failing that, the first that is no alternate and not for print only.
 * An empty preference is none.
 */
export function chooseStylesheetLink<Link extends LinkAttributes>(
  links: readonly Link[],
  { title, media }: StylesheetPreference = {},
): Link | undefined {
  const titled = title ? links.filter((link) => link.title === title) : [];
  const candidates = titled.length > 0 ? titled : links;
  const forMedium = media ? candidates.filter((link) => mediaOf(link).includes(media.toLowerCase())) : [];
  const usual = (link: Link) => !link.alternate && mediaOf(link).some((medium) => medium !== "print");
  return forMedium.find((link) => !link.alternate) ?? forMedium[0] ?? candidates.find(usual) ?? titled[0];
}
