// biome-ignore-all lint/suspicious/noControlCharactersInRegex: these are the characters that XML forbids
import type { XmlNode } from "../xml/tree.js";

const IN_TEXT = /[&<>\0-\x08\x0b-\x1f\ufffe\uffff]/g;
const IN_ATTRIBUTE = /[&<>"\0-\x1f\ufffe\uffff]/g;
const IN_HTML_ATTRIBUTE = /[&<>"\0-\x08\x0b-\x1f\ufffe\uffff]/g;

function reference(code: number): string {
  if (code === 38) return "&amp;";
  if (code === 60) return "&lt;";
  if (code === 62) return "&gt;";
  if (code === 34) return "&quot;";
  // What XML forbids can only come from outside, in a parameter. No reference to it is allowed either.
  return code === 9 || code === 10 || code === 13 ? `&#${code};` : "\ufffd";
}

/** Up to this length a loop is quicker than starting a regular expression. */
const SHORT = 12;

function isSurelyPlain(text: string): boolean {
  if (text.length > SHORT) return false;
  for (let index = 0; index < text.length; index++) {
    const code = text.charCodeAt(index);
    if (code > 62 ? code >= 0xfffe : code < 32 || code === 34 || code === 38 || code === 60 || code === 62)
      return false;
  }
  return true;
}

function escaped(text: string, special: RegExp): string {
  if (isSurelyPlain(text)) return text;
  let result = "";
  let copied = 0;
  special.lastIndex = 0;
  while (special.test(text)) {
    const at = special.lastIndex - 1;
    result += text.slice(copied, at) + reference(text.charCodeAt(at));
    copied = at + 1;
  }
  return copied === 0 ? text : result + text.slice(copied);
}

export function escapeText(text: string): string {
  return escaped(text, IN_TEXT);
}

export function escapeAttribute(text: string): string {
  return escaped(text, IN_ATTRIBUTE);
}

export function escapeHtmlAttribute(text: string): string {
  return escaped(text, IN_HTML_ATTRIBUTE);
}

/** Bits of `XmlNode.escaping`. */
const PLAIN_AS_TEXT = 1;
const PLAIN_AS_ATTRIBUTE = 2;

/** `escapeText` for a node's own value, which is scanned only once if it needs no escaping. */
export function escapeValue(node: XmlNode, value: string): string {
  if ((node.escaping & PLAIN_AS_TEXT) !== 0) return value;
  const result = escapeText(value);
  if (result.length === value.length && result === value) node.escaping |= PLAIN_AS_TEXT;
  return result;
}

export function isPlainAttribute(node: XmlNode): boolean {
  if ((node.escaping & PLAIN_AS_ATTRIBUTE) !== 0) return true;
  if (escapeAttribute(node.value as string) !== node.value) return false;
  node.escaping |= PLAIN_AS_ATTRIBUTE;
  return true;
}

const NOT_IN_URI = /[^!-~]+/g;
const URI_SPECIAL = /[^!#-%'-;=?-~]/;

/** As libxslt does: leading blanks go, and spaces and what is not ASCII become UTF-8 escapes. */
export function escapeUri(text: string): string {
  if (!URI_SPECIAL.test(text)) return text;
  const encoded = text.replace(/^[ \t\r\n]+/, "").replace(NOT_IN_URI, (run) => {
    return Buffer.from(run).toString("hex").toUpperCase().replace(/../g, "%$&");
  });
  return escapeHtmlAttribute(encoded);
}
