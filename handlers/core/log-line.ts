import type { Part } from "../../expressions/expression.js";

/** Control characters other than the tab, and Unicode's line separators. `\p{Cc}` would be several times slower. */
const LINE_BREAKING = /[^\t\x20-\x7e\xa0-\u2027\u202a-\uffff]/g;
/** Control characters, the double quote and the backslash. */
const FIELD_BREAKING = /[^\x20\x21\x23-\x5b\x5d-\x7e\xa0-\uffff]/g;

function escapeCharacter(character: string): string {
  const code = character.charCodeAt(0).toString(16).toUpperCase();
  return code.length > 2 ? `\\u${code}` : `\\x${code.padStart(2, "0")}`;
}

/** Most texts have nothing to escape, and a search alone is several times cheaper than a replacement. */
const escapeAll = (text: string, characters: RegExp) =>
  text.search(characters) < 0 ? text : text.replace(characters, escapeCharacter);

/** Escapes whatever could start a new line in a log, or command a terminal. */
export function oneLine(text: string): string {
  return escapeAll(text, LINE_BREAKING);
}

/** An object as one line of JSON. It escapes in JSON's way all that `oneLine` would, so that the line stays JSON. */
export function jsonLine(entry: object): string {
  const unicodeEscape = (character: string) => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`;
  return JSON.stringify(entry).replace(LINE_BREAKING, unicodeEscape);
}

/** An expression's result for a log. A client's text cannot close the quotes or the column that it stands in. */
export function logText(parts: readonly Part[]): string {
  let line = "";
  for (const { text, fromRequest } of parts) line += fromRequest ? escapeAll(text, FIELD_BREAKING) : text;
  // Pi3Web's formats end in `$M`.
  return line.endsWith("\n") ? line.replace(/\r?\n$/, "") : line;
}
