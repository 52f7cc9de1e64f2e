import { UTF_8 } from "../../encoding/index.js";
import { inSlices } from "../../xpath/runtime/slices.js";

/** The places where text is written, as bits. Each has its own characters to escape. */
export const AS_IT_IS = 0;
export const IN_TEXT = 1;
export const IN_ATTRIBUTE = 2;
export const IN_HTML_ATTRIBUTE = 4;

/** For each ASCII character, the places where it must be escaped. */
export const SPECIAL_IN = Uint8Array.from({ length: 128 }, (_, code) => {
  const character = String.fromCharCode(code);
  const everywhere = IN_TEXT | IN_ATTRIBUTE | IN_HTML_ATTRIBUTE;
  if (character === "\t" || character === "\n") return IN_ATTRIBUTE;
  if (code < 32 || "&<>".includes(character)) return everywhere;
  return character === '"' ? IN_ATTRIBUTE | IN_HTML_ATTRIBUTE : 0;
});

// biome-ignore-start lint/suspicious/noControlCharactersInRegex: these are the characters that XML forbids
const SPECIAL_IN_TEXT = /[&<>\0-\x08\x0b-\x1f\ufffe\uffff]/;
const SPECIAL_ANYWHERE = /[&<>"\0-\x1f\ufffe\uffff]/;
// biome-ignore-end lint/suspicious/noControlCharactersInRegex: as above

/** For long text, which a regular expression scans quicker than a loop. */
export function mayNeedEscapes(text: string, place: number): boolean {
  return (place === IN_TEXT ? SPECIAL_IN_TEXT : SPECIAL_ANYWHERE).test(text);
}

/** The reference for a special character. One that XML forbids, which only a parameter can bring, has none. */
export function referenceTo(code: number): string | undefined {
  if (code === 38) return "&amp;";
  if (code === 60) return "&lt;";
  if (code === 62) return "&gt;";
  if (code === 34) return "&quot;";
  return code === 9 || code === 10 || code === 13 ? `&#${code};` : undefined;
}

/** For constants. The serializer escapes the rest while it copies it. */
export function escaped(text: string, place: number): string {
  const rewrite = (character: string): string => {
    const code = character.charCodeAt(0);
    return (SPECIAL_IN[code] & place) === 0 ? character : (referenceTo(code) ?? "\ufffd");
  };
  return inSlices(text, (slice) => slice.replace(/[^ !#-%'-;=?-\uffff]/g, rewrite));
}

const NOT_IN_URI = /[^!-~]/;

/** As libxslt does: leading blanks go, and spaces and what is not ASCII become UTF-8 escapes. */
export function percentEncoded(uri: string): string {
  if (!NOT_IN_URI.test(uri)) return uri;
  const escapeByte = (byte: number) => `%${byte.toString(16).toUpperCase().padStart(2, "0")}`;
  const encode = (run: string) => Array.from(UTF_8.encode(run), escapeByte).join("");
  return inSlices(uri.replace(/^[ \t\r\n]+/, ""), (slice) => slice.replace(/[^!-~]+/g, encode));
}
