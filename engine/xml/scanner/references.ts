// The references that need no DTD: the five predefined entities, and characters by number.
import { replaceEach } from "../../encoding/slices.js";
import { codeAt } from "../../strings.js";
import { HASH, isXmlCharacter, joined } from "../characters.js";

const PREDEFINED = [
  { reference: "&lt;", character: "<" },
  { reference: "&gt;", character: ">" },
  { reference: "&amp;", character: "&" },
  { reference: "&quot;", character: '"' },
  { reference: "&apos;", character: "'" },
];
const [LT, GT, AMP, QUOT, APOS] = PREDEFINED;
const LONGEST_QUOTED = 40;
const CHARACTER_REFERENCE = /&#(?:\d+|x[\dA-Fa-f]+);/y;
const [LOWER_G, LOWER_L, LOWER_M, LOWER_Q, LOWER_X] = Array.from("glmqx", (letter) => letter.charCodeAt(0));

/** The number in the well-formed character reference between two offsets. */
function codeIn(text: string, start: number, end: number): number {
  if (codeAt(text, start + "&#".length) !== LOWER_X) return Number(text.slice(start + "&#".length, end - 1));
  return Number.parseInt(text.slice(start + "&#x".length, end - 1), 16);
}

/** The number in the `&#233;` or `&#xE9;` at `start`, if one stands there. */
export function referencedCode(text: string, start: number): number | undefined {
  CHARACTER_REFERENCE.lastIndex = start;
  return CHARACTER_REFERENCE.test(text) ? codeIn(text, start, CHARACTER_REFERENCE.lastIndex) : undefined;
}

/** The character that the reference at `start` stands for. Undefined if it needs a DTD, or is not allowed. */
export function referencedCharacter(text: string, start: number): string | undefined {
  if (text.charCodeAt(start + 1) === HASH) {
    const code = referencedCode(text, start);
    return code !== undefined && isXmlCharacter(code) ? String.fromCodePoint(code) : undefined;
  }
  for (let i = 0; i < PREDEFINED.length; i++) {
    if (text.startsWith(PREDEFINED[i].reference, start)) return PREDEFINED[i].character;
  }
  return undefined;
}

/** The offset after the reference at `start`, which must be well-formed. */
export function referenceEnd(text: string, start: number): number {
  return text.indexOf(";", start) + 1;
}

/** Says what is wrong with the `&` or `%` at `start`, which begins no good reference. */
export function referenceError(text: string, start: number): string {
  if (referencedCode(text, start) !== undefined) {
    return `${text.slice(start, referenceEnd(text, start))} is a character that XML does not allow`;
  }
  if (text.startsWith("&#", start)) return 'a character reference looks like "&#160;" or "&#xA0;"';
  const [written] = /^.[-.:\w]*/.exec(text.slice(start, start + LONGEST_QUOTED)) ?? [""];
  const escaped = text[start] === "&" ? "&amp;" : "&#37;";
  return `"${written}" is not a reference, which ends in ";"; for a plain "${text[start]}" write "${escaped}"`;
}

/** The predefined entity that is known to stand at `start`. Their first letters tell them apart. */
function predefinedAt(text: string, start: number): (typeof PREDEFINED)[number] {
  const first = codeAt(text, start + 1);
  if (first === LOWER_L) return LT;
  if (first === LOWER_G) return GT;
  if (first === LOWER_Q) return QUOT;
  return codeAt(text, start + 2) === LOWER_M ? AMP : APOS;
}

/** The value of well-formed text that has no markup but such references. */
export function unescapeText(written: string): string {
  let text = "";
  let plain = 0;
  for (let at = written.indexOf("&"); at >= 0; at = written.indexOf("&", plain)) {
    const before = written.slice(plain, at);
    if (codeAt(written, at + 1) === HASH) {
      plain = referenceEnd(written, at);
      text = joined(text, before + String.fromCodePoint(codeIn(written, at, plain)));
    } else {
      const { reference, character } = predefinedAt(written, at);
      plain = at + reference.length;
      text = joined(text, before + character);
    }
  }
  return joined(text, written.slice(plain));
}

/** The value of a well-formed attribute that has no other references, with its white space made spaces (XML 3.3.3). */
export function unescapeValue(written: string): string {
  if (!/[&\t\n\r]/.test(written)) return written;
  return unescapeText(replaceEach(written, /\r\n|[\t\n\r]/g, " "));
}
