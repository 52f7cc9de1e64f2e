// Finds the ends of tokens in UTF-8.
import { XmlError } from "../../errors.js";
import {
  AMPERSAND,
  APOSTROPHE,
  ASCII_NAME_CLASS,
  CLOSING_BRACKET,
  GREATER_THAN,
  HASH,
  isSpace,
  isXmlCharacter,
  LESS_THAN,
  NEWLINE,
  OPENING_BRACKET,
  QUOTE,
  RETURN,
  SEMICOLON,
  SPACE,
  TAB,
} from "../characters.js";
import { HAS_BREAK, HAS_MARKUP, HAS_QUOTE, HAS_SPACE, IS_RESPELT, NOT_ASCII } from "../learnt.js";

/**
 * `BYTE_CLASSES` has these bits, above those of learnt.ts. A scan joins those of the bytes that it passes, and so
 * learns what a token needs.
 */
export const STOPS_TEXT = 512;
export const STOPS_VALUE = 1024;
export const STOPS_SECTION = 2048;
export const IN_NAME = 4096;
/** The scanner adds this when it meets a reference to an entity. */
export const NEEDS_DTD = 8192;
const STOPS_ALL = STOPS_TEXT | STOPS_VALUE | STOPS_SECTION;

/** U+FFFE and U+FFFF, which XML forbids, start with this byte. */
const FIRST_OF_U_FFFF = 0xef;
const DELETE = 0x7f;

function classOf(byte: number): number {
  if (byte === FIRST_OF_U_FFFF) return NOT_ASCII | IN_NAME | STOPS_ALL;
  if (byte >= 0x80) return NOT_ASCII | IN_NAME;
  if (byte === RETURN) return HAS_BREAK | IS_RESPELT;
  if (byte === NEWLINE || byte === TAB) return HAS_BREAK;
  if (byte < SPACE) return STOPS_ALL;
  if (byte === SPACE || byte === DELETE) return HAS_SPACE;
  if (byte === AMPERSAND || byte === LESS_THAN) return HAS_MARKUP | STOPS_TEXT | STOPS_VALUE;
  if (byte === GREATER_THAN) return HAS_MARKUP;
  if (byte === QUOTE) return HAS_QUOTE | STOPS_VALUE;
  if (byte === APOSTROPHE) return STOPS_VALUE;
  if (byte === CLOSING_BRACKET) return STOPS_TEXT | STOPS_SECTION;
  return ASCII_NAME_CLASS[byte] === 0 ? 0 : IN_NAME;
}

export const BYTE_CLASSES = Uint16Array.from({ length: 256 }, (_, byte) => classOf(byte));

/** The general parser reads the document again, and says what is wrong and where. */
export function notWellFormed(): never {
  throw new XmlError("the document is not well-formed");
}

/** Refuses a character that XML does not allow. */
export function checkCharacter(bytes: Buffer, at: number): void {
  const byte = bytes[at];
  if (byte < SPACE ? !isSpace(byte) : byte === FIRST_OF_U_FFFF && bytes[at + 1] === 0xbf && bytes[at + 2] >= 0xbe) {
    notWellFormed();
  }
}

/** Whether an ASCII token stands at an offset. */
export function tokenAt(token: string, bytes: Buffer, at: number): boolean {
  for (let i = 0; i < token.length; i++) if (bytes[at + i] !== token.charCodeAt(i)) return false;
  return true;
}

export function spaceEnd(bytes: Buffer, start: number): number {
  let at = start;
  while (at < bytes.length && isSpace(bytes[at])) at++;
  return at;
}

/** The offset after the next `terminator`. */
export function endOf(terminator: string | number, bytes: Buffer, from: number): number {
  const at = bytes.indexOf(terminator, from);
  if (at < 0) notWellFormed();
  return at + (typeof terminator === "string" ? terminator.length : 1);
}

/** The offset after the comment or processing instruction at `start`, or `start` if none is there. */
export function commentOrInstructionEnd(bytes: Buffer, start: number): number {
  if (tokenAt("<!--", bytes, start)) return endOf("-->", bytes, start + "<!--".length);
  return tokenAt("<?", bytes, start) ? endOf("?>", bytes, start + "<?".length) : start;
}

export function doctypeEnd(bytes: Buffer, start: number): number {
  let inSubset = false;
  for (let at = start; at < bytes.length; ) {
    const byte = bytes[at];
    if (byte === GREATER_THAN && !inSubset) return at + 1;
    if (byte === OPENING_BRACKET || byte === CLOSING_BRACKET) inSubset = byte === OPENING_BRACKET;
    if (byte === QUOTE || byte === APOSTROPHE) at = endOf(byte, bytes, at + 1);
    else at = Math.max(commentOrInstructionEnd(bytes, at), at + 1);
  }
  return notWellFormed();
}

/** The first four bytes of a token, as one number. */
const wordOf = (bytes: Uint8Array, at: number) =>
  bytes[at] | (bytes[at + 1] << 8) | (bytes[at + 2] << 16) | (bytes[at + 3] << 24);
const [LT, GT, AMP, QUOT, APOS] = ["&lt;", "&gt;", "&amp", "quot", "apos"].map((text) => wordOf(Buffer.from(text), 0));
const LOWER_X = 0x78;
const DIGIT_VALUES = Uint8Array.from({ length: 256 }, (_, byte) => {
  const value = Number.parseInt(String.fromCharCode(byte), 16);
  return Number.isNaN(value) ? 16 : value;
});

/** The offset after the reference at `start` if it needs no DTD, or else `start`. */
export function simpleReferenceEnd(bytes: Buffer, start: number): number {
  if (bytes[start + 1] !== HASH) {
    const word = wordOf(bytes, start);
    if (word === LT || word === GT) return start + "&lt;".length;
    if (word === AMP) return bytes[start + 4] === SEMICOLON ? start + "&amp;".length : start;
    const name = wordOf(bytes, start + 1);
    return (name === QUOT || name === APOS) && bytes[start + 5] === SEMICOLON ? start + "&quot;".length : start;
  }
  const radix = bytes[start + 2] === LOWER_X ? 16 : 10;
  let at = start + (radix === 16 ? "&#x".length : "&#".length);
  let code = 0;
  for (; DIGIT_VALUES[bytes[at]] < radix; at++) code = code * radix + DIGIT_VALUES[bytes[at]];
  return bytes[at] === SEMICOLON && isXmlCharacter(code) ? at + 1 : start;
}
