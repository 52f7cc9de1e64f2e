// What a page must say for itself on a static host, which sends no headers of its own.
import { isAscii, isUtf8 } from "node:buffer";
import { markedEncoding } from "../../engine/encoding/index.js";
import { escapeMarkup } from "../../expressions/escape.js";
import { headStart } from "../page-markup.js";

export interface EditableText {
  readonly text: string;
  /** Gives back the same bytes for the same text. */
  readonly encoding: "utf8" | "latin1";
}

/** Only ASCII is ever put into a text, so its real encoding need not be known. UTF-16 becomes UTF-8, with a mark. */
export function editable(bytes: Buffer): EditableText {
  const marked = markedEncoding(bytes);
  if (marked?.name.startsWith("UTF-16")) {
    const text = marked.decodeLoosely(bytes).replace(/^\uFEFF?(?:<\?xml\s[^>]*>)?/, "\uFEFF");
    return { text, encoding: "utf8" };
  }
  const encoding = isUtf8(bytes) ? "utf8" : "latin1";
  return { text: bytes.toString(encoding), encoding };
}

function addToHead(html: string, element: string): string {
  const end = headStart(html);
  return html.slice(0, end) + element + html.slice(end);
}

/** A static host may name no charset, and a page with no `head` has none of its own. */
export function withCharsetMeta(html: string, charset: string): string {
  if (isAscii(Buffer.from(html)) || /<meta\s[^>]*charset/i.test(html.slice(0, 1024))) return html;
  return addToHead(html, `<meta charset="${charset}">`);
}

/** Lets a feed reader find the feed when it is given the address of the page. */
export function withFeedLink(html: string, href: string, type: string): string {
  if (/<link\s[^>]*(?:rss|atom)\+xml/i.test(html)) return html;
  return addToHead(html, `<link rel="alternate" type="${type}" href="${escapeMarkup(href)}">`);
}

/** Stands in for a redirect. */
export function forwardingPage(address: string): string {
  const href = escapeMarkup(address.replaceAll("'", "%27"));
  return `<!DOCTYPE html>
<meta charset="utf-8">
<meta http-equiv="refresh" content="0; url=${href}">
<title>Moved</title>
<a href="${href}">Go on to the page</a>
`;
}
