import type { Part } from "../../expressions/expression.js";

function escaped(character: string): string {
  const code = character.charCodeAt(0).toString(16).toUpperCase();
  return code.length > 2 ? `\\u${code}` : `\\x${code.padStart(2, "0")}`;
}

/** Escapes whatever could start a new line in a log, or command a terminal. */
export function oneLine(text: string): string {
  return text.replace(/[^\t\P{Cc}]|[\u2028\u2029]/gu, escaped);
}

/** An object as one line of JSON. It escapes in JSON's way all that `oneLine` would, so that the line stays JSON. */
export function jsonLine(entry: object): string {
  const unicodeEscape = (character: string) => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`;
  return JSON.stringify(entry).replace(/[\p{Cc}\u2028\u2029]/gu, unicodeEscape);
}

/** An expression's result for a log. A client's text cannot close the quotes or the column that it stands in. */
export function logText(parts: readonly Part[]): string {
  const texts = parts.map(({ text, fromRequest }) => (fromRequest ? text.replace(/["\\\p{Cc}]/gu, escaped) : text));
  // Pi3Web's formats end in `$M`.
  return texts.join("").replace(/\r?\n$/, "");
}
