import { decodeHTMLAttribute } from "entities";
import { type DefaultTreeAdapterTypes, parse } from "parse5";
import { escapeUrlComponent } from "../../expressions/escape.js";

type Element = DefaultTreeAdapterTypes.Element;

/** An address in a text, which is edited in place so that every other byte stays. */
export interface Link {
  readonly start: number;
  readonly end: number;
  readonly url: URL;
  /** It starts at the folder of its page. */
  readonly isRelative: boolean;
  /** It means a feed itself, and not the page that is made from the feed. */
  readonly wantsSource: boolean;
}

const ADDRESS_ATTRIBUTES = new Set(["href", "xlink:href", "src", "data", "action", "formaction", "cite", "longdesc"]);
const ATTRIBUTE_VALUE = /^[^=]*=\s*(?:"(.*)"|'(.*)'|(.*))$/ds;
const REFRESH_VALUE = /^[^=]*=[^;,]*[;,]\s*(?:url\s*=\s*)?["']?([^"']*)/dis;
/** In RSS, Atom and sitemaps. */
const FEED_LINK =
  /<(?:\w+:)?(?:link|loc)(?:>(?:\s*<!\[CDATA\[)?([^<\]]+)|\s[^>]*?\bhref\s*=\s*(?:"([^"]*)"|'([^']*)'))/dg;

const attributeOf = (element: Element, name: string) =>
  element.attrs.find((attribute) => attribute.name === name)?.value;

function* elementsOf(text: string): Iterable<Element> {
  const pending = parse(text, { sourceCodeLocationInfo: true, scriptingEnabled: false }).childNodes.toReversed();
  for (let node = pending.pop(); node !== undefined; node = pending.pop()) {
    if (!("tagName" in node)) continue;
    yield node;
    for (const child of ("content" in node ? node.content : node).childNodes.toReversed()) pending.push(child);
  }
}

function wantsSource(element: Element): boolean {
  return (
    element.tagName === "link" ||
    attributeOf(element, "download") !== undefined ||
    /xml/i.test(attributeOf(element, "type") ?? "") ||
    /\b(?:alternate|feed|self)\b/i.test(attributeOf(element, "rel") ?? "")
  );
}

/** The link in whichever group of a match took part. `offset` is where the matched text starts. */
function linkIn(match: RegExpMatchArray | null, offset: number, base: URL, wantsSource: boolean): Link[] {
  const group = match?.findIndex((text, index) => index > 0 && text !== undefined) ?? -1;
  const span = match?.indices?.[group];
  const address = match && span && decodeHTMLAttribute(match[group]);
  if (!span || !address || !URL.canParse(address, base.href)) return [];
  // These stay on the page, whatever it is called.
  if (/^\s*[?#]/.test(address)) return [];
  const isRelative = !URL.canParse(address) && !address.startsWith("/");
  return [{ start: offset + span[0], end: offset + span[1], url: new URL(address, base), isRelative, wantsSource }];
}

/** The links of an HTML, XHTML or SVG page at an address, in order. */
export function pageLinks(text: string, address: URL): Link[] {
  const elements = [...elementsOf(text)];
  const written = elements.filter(({ tagName }) => tagName === "base").map((element) => attributeOf(element, "href"));
  const baseText = written.find((href) => href !== undefined) ?? "";
  const base = URL.canParse(baseText, address.href) ? new URL(baseText, address) : address;
  // By place, because the parser repeats an element that was closed in the wrong order.
  const links = new Map<number, Link>();
  for (const element of elements) {
    const isRefresh = attributeOf(element, "http-equiv")?.toLowerCase() === "refresh";
    for (const [name, { startOffset, endOffset }] of Object.entries(element.sourceCodeLocation?.attrs ?? {})) {
      const pattern = ADDRESS_ATTRIBUTES.has(name) ? ATTRIBUTE_VALUE : isRefresh && name === "content" && REFRESH_VALUE;
      if (!pattern) continue;
      const match = pattern.exec(text.slice(startOffset, endOffset));
      const from = element.tagName === "base" ? address : base;
      for (const link of linkIn(match, startOffset, from, wantsSource(element))) links.set(link.start, link);
    }
  }
  return [...links.values()].sort((a, b) => a.start - b.start);
}

export function feedLinks(text: string, address: URL): Link[] {
  return [...text.matchAll(FEED_LINK)].flatMap((match) => linkIn(match, 0, address, true));
}

/** Gives links another last segment, where `nameFor` has one. Their folders, queries and fragments stay as written. */
export function relink(text: string, links: readonly Link[], nameFor: (link: Link) => string | undefined): string {
  let result = "";
  let done = 0;
  for (const link of links) {
    const name = nameFor(link);
    if (name === undefined) continue;
    const path = text.slice(link.start, link.end).split(/\?|(?<!&)#/, 1)[0];
    const folderLength = Math.max(path.lastIndexOf("/"), path.lastIndexOf("\\")) + 1;
    result += text.slice(done, link.start + folderLength) + escapeUrlComponent(name);
    done = link.start + path.trimEnd().length;
  }
  return result + text.slice(done);
}
