import { findEncoding } from "../../encoding/index.js";
import type { EncodingRules } from "../../xml/input-text.js";

const COMMENT_OR_META = /<!--[\s\S]*?(?:-->|$)|<meta[\s/][^<>]*/gi;
const CHARSET = /charset\s*=\s*["']?\s*([^\s"';/]+)/i;
/** A description may speak of charsets too. Only these two forms declare one. */
const DECLARES = /http-equiv\s*=\s*["']?content-type|^<meta(?:[^"']|"[^"]*"|'[^']*')*?[\s/]charset\s*=/i;

function declaredCharset(head: string): string | undefined {
  for (const [tag] of head.matchAll(COMMENT_OR_META)) {
    const label = tag.startsWith("<!--") || !DECLARES.test(tag) ? undefined : CHARSET.exec(tag)?.[1];
    if (label !== undefined && findEncoding(label) !== undefined) return label;
  }
  return /^<\?xml\s[^>]*?encoding\s*=\s*["']([^"']*)/.exec(head)?.[1];
}

/** What browsers take these labels to mean, and so what pages that carry them were written in. */
const MEANINGS = new Map([
  ["US-ASCII", "windows-1252"],
  ["ISO-8859-1", "windows-1252"],
  ["ISO-8859-9", "windows-1254"],
  ["ISO-8859-11", "windows-874"],
  ["UTF-16", "UTF-8"],
  ["UTF-16LE", "UTF-8"],
  ["UTF-16BE", "UTF-8"],
]);

export const HTML_ENCODING_RULES: EncodingRules = {
  declared: declaredCharset,
  meaning(label) {
    const name = findEncoding(label)?.name;
    return name === undefined ? undefined : (MEANINGS.get(name) ?? label);
  },
  fallback: "windows-1252",
  advice: 'save it as UTF-8, or name its encoding, as in <meta charset="windows-1252">',
};
