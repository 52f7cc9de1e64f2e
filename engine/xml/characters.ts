import { inSlices, replaceEach } from "../encoding/slices.js";
import { takeMemory } from "../memory.js";
import { MAX_NAME_LENGTH, NC_NAME } from "./names.js";
import { NO_REPAIRS } from "./repairs.js";
import { SourceText } from "./source-text.js";

export const TAB = 0x09;
export const NEWLINE = 0x0a;
export const RETURN = 0x0d;
export const SPACE = 0x20;
export const EXCLAMATION = 0x21;
export const QUOTE = 0x22;
export const HASH = 0x23;
export const PERCENT = 0x25;
export const AMPERSAND = 0x26;
export const APOSTROPHE = 0x27;
export const SLASH = 0x2f;
export const SEMICOLON = 0x3b;
export const LESS_THAN = 0x3c;
export const EQUALS = 0x3d;
export const GREATER_THAN = 0x3e;
export const QUESTION = 0x3f;
export const OPENING_BRACKET = 0x5b;
export const CLOSING_BRACKET = 0x5d;

export function isSpace(code: number): boolean {
  return code === SPACE || code === NEWLINE || code === TAB || code === RETURN;
}

export function isXmlCharacter(code: number): boolean {
  if (code < SPACE) return isSpace(code);
  return code < 0xd800 || (code >= 0xe000 && code < 0xfffe) || (code >= 0x10000 && code <= 0x10ffff);
}

export const NAME_START = 2;
const NAME_REST = 1;

/** For each ASCII code: 0 if names cannot hold it, and `NAME_START` if they can also begin with it. */
export const ASCII_NAME_CLASS = new Uint8Array(0x80)
  .fill(NAME_REST, 0x2d, 0x2f)
  .fill(NAME_REST, 0x30, 0x3a)
  .fill(NAME_START, 0x3a, 0x3b)
  .fill(NAME_START, 0x41, 0x5b)
  .fill(NAME_START, 0x5f, 0x60)
  .fill(NAME_START, 0x61, 0x7b);

/** Source of XML's Name and Nmtoken: the two character classes of `NC_NAME`, each with the colon added. */
const [FIRST_CLASS, LATER_CLASS] = NC_NAME.replaceAll("[", "[:")
  .slice(0, -"*".length)
  .split(/(?=\[)/);
export const NAME = `${FIRST_CLASS}${LATER_CLASS}{0,${MAX_NAME_LENGTH}}`;
export const NAME_TOKEN = `${LATER_CLASS}{1,${MAX_NAME_LENGTH}}`;

const IS_NAME = new RegExp(`^${NAME}$`, "u");

export function isName(text: string): boolean {
  return /^[A-Za-z][-.\w]*$/.test(text) || IS_NAME.test(text);
}

const UNUSUAL = /[^\t\n\x20-\uD7FF\uE000-\uFFFD]/;
const FORBIDDEN = /[^\t\n\r\x20-\uD7FF\uE000-\uFFFD\u{10000}-\u{10FFFF}]/gu;

export function codePointName(code: number): string {
  return `U+${code.toString(16).toUpperCase().padStart(4, "0")}`;
}

/** V8 joins two strings by a small object, and copies their characters when the result is first read. */
const BYTES_PER_JOIN = 64;

/** Joins the pieces of a text, and counts the memory that this takes. */
export function joined(text: string, piece: string): string {
  takeMemory(BYTES_PER_JOIN + piece.length * 2);
  return text + piece;
}

/** Splitting is faster than `replace`, and gives a flat string where that gives a node for each match. */
function normalizeLineEnds(text: string): string {
  const joined = text.split("\r\n").join("\n");
  return joined.includes("\r") ? joined.split("\r").join("\n") : joined;
}

export function replaceForbidden(text: string): string {
  return UNUSUAL.test(text) ? replaceEach(text, FORBIDDEN, "\uFFFD") : text;
}

/** The text of a comment from a laxer syntax, with spaces between the dashes that XML would refuse. */
export function commentText(text: string): string {
  return replaceEach(text, /-(?=-|$)/g, "- ");
}

export function withNormalLineEnds(text: string): string {
  return text.includes("\r") ? inSlices(text, normalizeLineEnds) : text;
}

/** The text with normal line ends, or undefined if it has a character that XML forbids. */
export function checkedText(text: string): string | undefined {
  if (!UNUSUAL.test(text)) return text;
  return text.search(FORBIDDEN) < 0 ? withNormalLineEnds(text) : undefined;
}

/** Normalizes line ends and deals with forbidden characters, so that the scanner need not look for either. */
export function checkedSource(uri: string, text: string, repairs = NO_REPAIRS): SourceText {
  const checked = checkedText(text);
  if (checked !== undefined) return new SourceText(uri, checked);
  const written = new SourceText(uri, text);
  for (const { 0: character, index } of text.matchAll(FORBIDDEN)) {
    if (repairs.isFull) break;
    const error = `XML does not allow the character ${codePointName(character.charCodeAt(0))}`;
    repairs.report(error, "it is left out", () => written.locate(index));
  }
  return new SourceText(uri, withNormalLineEnds(replaceEach(text, FORBIDDEN, "")));
}
