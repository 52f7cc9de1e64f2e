import {
  DecodingError,
  type Encoding,
  findEncoding,
  ISO_8859_1,
  markedEncoding,
  US_ASCII,
  UTF_8,
  UTF_16,
} from "../encoding/index.js";
import { type Location, type MessageHandler, XmlError } from "../errors.js";
import { takeMemory } from "../memory.js";
import { isAscii, isUtf8 } from "../platform.js";
import { SourceText } from "./source-text.js";

/** Bytes or text with their address, which may be "". `charset` is from an HTTP header. */
export type XmlInput =
  | { readonly uri: string; readonly bytes: Uint8Array; readonly charset?: string }
  | { readonly uri: string; readonly text: string };

/** How a format says what its encoding is. */
export interface EncodingRules {
  /** The encoding that the text names, given its first bytes as Latin-1. */
  declared?(head: string): string | undefined;
  /** What a label stands for, where that is not what it says. Undefined ignores the label. */
  meaning?(label: string): string | undefined;
  /** The encoding of bytes that name none and are not UTF-8. With none, they are refused. */
  readonly fallback?: string;
  /** What to do about such bytes, for the error or the warning. */
  readonly advice?: string;
}

export const XML_ENCODING_RULES: EncodingRules = {
  declared: (head) => /^\s*<\?xml\s[^>]*?encoding\s*=\s*["']([^"'>]*)["']/.exec(head)?.[1],
  advice:
    'save it as UTF-8, or name its encoding on the first line, as in <?xml version="1.0" encoding="windows-1252"?>',
};

/** To a browser, Latin-1 and ASCII are windows-1252. It ignores a label that it does not know, or that cannot be true. */
export const BROWSER_XML_ENCODING_RULES: EncodingRules = {
  ...XML_ENCODING_RULES,
  meaning(label) {
    const encoding = findEncoding(label);
    if (encoding === ISO_8859_1 || encoding === US_ASCII) return "windows-1252";
    return encoding === undefined || encoding.name.startsWith("UTF-16") ? undefined : label;
  },
};

/** SGML cannot name its encoding. DocBook's is Latin-1, which Windows extends. */
export const SGML_ENCODING_RULES: EncodingRules = {
  fallback: "windows-1252",
  advice: "save it as UTF-8, or name its encoding with the encoding option",
};

/** HTML asks for a label in the first 1,024 bytes, but real pages have it later, and browsers find it there. */
const HEAD_LENGTH = 8192;

/** The place just past `before`, the start of a text. */
function placeAfter(uri: string, before: string): Location {
  return new SourceText(uri, `${before} `).locate(before.length);
}

function encodingNamed(label: string, uri: string): Encoding {
  const encoding = findEncoding(label);
  if (encoding === undefined) throw new XmlError(`the encoding "${label}" is not supported`, placeAfter(uri, ""));
  return encoding;
}

/** The encoding that the first bytes prove, whatever the text claims. Text starts with ASCII, so zeros mean UTF-16. */
function evidentEncoding(bytes: Uint8Array, uri: string): Encoding | undefined {
  if (bytes.length >= 4 && (bytes[0] + bytes[1] === 0 || bytes[2] + bytes[3] === 0)) {
    throw new XmlError("the file is UTF-32 or not text; save it as UTF-8", placeAfter(uri, ""));
  }
  return markedEncoding(bytes) ?? (bytes[0] === 0 || bytes[1] === 0 ? UTF_16 : undefined);
}

function decodeAs(encoding: Encoding, bytes: Uint8Array, uri: string, advice = "it was saved in another encoding") {
  takeMemory(isAscii(bytes) ? bytes.length : bytes.length * 2);
  try {
    return encoding.decode(bytes);
  } catch (error) {
    if (!(error instanceof DecodingError)) throw error;
    throw new XmlError(`the text is not valid ${encoding.name} here; ${advice}`, placeAfter(uri, error.before));
  }
}

function isOneByte(encoding: Encoding, bytes: Uint8Array): boolean {
  takeMemory(bytes.length * 2);
  return encoding.decodeLoosely(bytes).length === bytes.length;
}

/** Editors change a file's encoding and leave its label, so the label is checked against the bytes. */
function decodeLabelled(label: string, bytes: Uint8Array, uri: string, onMessage: MessageHandler): string {
  const encoding = encodingNamed(label, uri);
  const warn = (text: string, before = "") => onMessage({ kind: "warning", text, ...placeAfter(uri, before) });
  if (encoding.name.startsWith("UTF-16")) {
    const reason = `the file is labelled ${label} but was not saved so; change the label to the real encoding, such as UTF-8`;
    throw new XmlError(reason, placeAfter(uri, ""));
  }
  if (encoding.unicode || isAscii(bytes)) return decodeAs(encoding, bytes, uri);
  // Real text in a one-byte encoding is as good as never valid UTF-8. Short text in a two-byte one may be.
  if (isUtf8(bytes) && isOneByte(encoding, bytes)) {
    warn(`the file is labelled ${label} but was saved as UTF-8, and is read as that`);
    return decodeAs(UTF_8, bytes, uri);
  }
  const text = decodeAs(encoding, bytes, uri);
  const control = encoding.name.startsWith("ISO-8859") ? text.search(/[\x80-\x9f]/) : -1;
  if (control >= 0) {
    const advice = "if a quote, dash or euro sign was meant, label the file with its code page, such as windows-1252";
    warn(`this byte is a control character in ${label}; ${advice}`, text.slice(0, control));
  }
  return text;
}

/** Decodes by the first of: a byte-order mark, `override`, the HTTP charset, the text's own label, UTF-8. */
export function inputText(input: XmlInput, rules: EncodingRules, onMessage: MessageHandler, override?: string): string {
  if ("text" in input) return input.text.replace(/^\uFEFF/, "");
  const { uri, bytes, charset } = input;
  const certain = evidentEncoding(bytes, uri) ?? (override === undefined ? undefined : encodingNamed(override, uri));
  if (certain !== undefined) return decodeAs(certain, bytes, uri);
  const written = charset ?? rules.declared?.(ISO_8859_1.decode(bytes.subarray(0, HEAD_LENGTH)));
  const label = written === undefined || rules.meaning === undefined ? written : rules.meaning(written);
  if (label !== undefined) return decodeLabelled(label, bytes, uri, onMessage);
  const { fallback, advice } = rules;
  if (fallback === undefined || isUtf8(bytes)) return decodeAs(UTF_8, bytes, uri, advice);
  const text = decodeAs(encodingNamed(fallback, uri), bytes, uri);
  const guess = `the file names no encoding and is not UTF-8, so it is read as ${fallback}; ${advice}`;
  const place = placeAfter(uri, text.slice(0, text.search(/\P{ASCII}/u)));
  onMessage({ kind: "warning", text: guess, ...place });
  return text;
}
