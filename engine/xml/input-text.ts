import {
  DecodingError,
  type Encoding,
  findEncoding,
  ISO_8859_1,
  markedEncoding,
  US_ASCII,
  UTF_8,
  UTF_16,
  withoutUtf8Mark,
} from "../encoding/index.js";
import { decodeMixed } from "../encoding/mixed.js";
import { type Location, type MessageHandler, XmlError } from "../errors.js";
import { takeMemory } from "../memory.js";
import { isAscii, isUtf8 } from "../platform.js";
import { NO_REPAIRS, type Repairs } from "./repairs.js";
import { documentStart } from "./scanner/leading-text.js";
import { SourceText } from "./source-text.js";

/** Bytes with their address, which may be "". `charset` is from an HTTP header. */
type ByteInput = { readonly uri: string; readonly bytes: Uint8Array; readonly charset?: string };
export type XmlInput = ByteInput | { readonly uri: string; readonly text: string };

const WINDOWS = "windows-1252";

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
    return encoding === undefined || /^UTF-(16|32)/.test(encoding.name) ? undefined : label;
  },
};

/** Under `recover`, the declaration may come after other text. */
export function withLateDeclaration(rules: EncodingRules): EncodingRules {
  return { ...rules, declared: (head) => rules.declared?.(head.slice(documentStart(head))) };
}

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

/** The encoding that the first bytes prove, whatever the text claims. Text starts with ASCII, so zeros tell too. */
function evidentEncoding(bytes: Uint8Array): Encoding | undefined {
  if (bytes.length >= 4 && bytes[0] + bytes[1] === 0) return findEncoding("UTF-32BE");
  if (bytes.length >= 4 && bytes[2] + bytes[3] === 0) return findEncoding("UTF-32LE");
  return markedEncoding(bytes) ?? (bytes[0] === 0 || bytes[1] === 0 ? UTF_16 : undefined);
}

function isOneByte(encoding: Encoding, bytes: Uint8Array): boolean {
  takeMemory(bytes.length * 2);
  return encoding.decodeLoosely(bytes).length === bytes.length;
}

/** The label from the HTTP header, or else the text's own. */
function labelOf({ bytes, charset }: ByteInput, rules: EncodingRules): string | undefined {
  const written = charset ?? rules.declared?.(ISO_8859_1.decode(bytes.subarray(0, HEAD_LENGTH)));
  return written === undefined || rules.meaning === undefined ? written : rules.meaning(written);
}

/** The decoding of one input. */
class Decoding {
  private readonly input: ByteInput;
  private readonly onMessage: MessageHandler;
  private readonly repairs: Repairs;

  constructor(input: ByteInput, onMessage: MessageHandler, repairs: Repairs) {
    this.input = input;
    this.onMessage = onMessage;
    this.repairs = repairs;
  }

  as(encoding: Encoding, advice = "it was saved in another encoding"): string {
    const { bytes, uri } = this.input;
    takeMemory(isAscii(bytes) ? bytes.length : bytes.length * 2);
    try {
      return encoding.decode(bytes);
    } catch (error) {
      if (!(error instanceof DecodingError)) throw error;
      const reason = `the text is not valid ${encoding.name} here`;
      const place = () => placeAfter(uri, error.before);
      const isMixed = encoding === UTF_8 || encoding === US_ASCII;
      if (isMixed && this.repairs.enabled && !isUtf8(bytes)) return this.withStrayBytes(reason);
      const repair = isMixed ? "it is read as UTF-8" : "bad bytes are read as U+FFFD";
      this.repairs.report(`${reason}; ${advice}`, repair, place);
      return (isMixed ? UTF_8 : encoding).decodeLoosely(bytes);
    }
  }

  /** Editors change a file's encoding and leave its label, so the label is checked against the bytes. */
  labelled(label: string): string {
    const { bytes, uri } = this.input;
    const encoding = encodingNamed(label, uri);
    if (/^UTF-(16|32)/.test(encoding.name)) {
      const reason = `the file is labelled ${label} but was not saved so; change the label to the real encoding, such as UTF-8`;
      this.repairs.report(reason, "it is read as UTF-8", () => placeAfter(uri, ""));
      return this.as(UTF_8);
    }
    if (encoding.unicode || isAscii(bytes)) return this.as(encoding);
    // Real text in a one-byte encoding is almost never valid UTF-8. Short text in a two-byte one may be.
    if (isUtf8(bytes) && isOneByte(encoding, bytes)) {
      this.warn(`the file is labelled ${label} but was saved as UTF-8, and is read as that`, "");
      return this.as(UTF_8);
    }
    const text = this.as(encoding);
    const control = encoding.name.startsWith("ISO-8859") ? text.search(/[\x80-\x9f]/) : -1;
    if (control < 0) return text;
    const reason = `this byte is a control character in ${label}`;
    if (encoding === ISO_8859_1 && this.repairs.enabled) {
      this.repairs.report(reason, `the file is read as ${WINDOWS}`, () => placeAfter(uri, text.slice(0, control)));
      return this.as(encodingNamed(WINDOWS, uri));
    }
    const advice = `if a quote, dash or euro sign was meant, label the file with its code page, such as ${WINDOWS}`;
    this.warn(`${reason}; ${advice}`, text.slice(0, control));
    return text;
  }

  unlabelled({ fallback, advice }: EncodingRules): string {
    const { bytes, uri } = this.input;
    if (fallback === undefined || isUtf8(bytes)) return this.as(UTF_8, advice);
    const text = this.as(encodingNamed(fallback, uri));
    const guess = `the file names no encoding and is not UTF-8, so it is read as ${fallback}; ${advice}`;
    this.warn(guess, text.slice(0, text.search(/\P{ASCII}/u)));
    return text;
  }

  private withStrayBytes(reason: string): string {
    const { bytes, uri } = this.input;
    const strays: number[] = [];
    const text = decodeMixed(withoutUtf8Mark(bytes), encodingNamed(WINDOWS, uri), (offset) => strays.push(offset));
    const source = new SourceText(uri, text);
    for (const at of strays) this.repairs.report(reason, `the byte is read as ${WINDOWS}`, () => source.locate(at));
    return text;
  }

  private warn(text: string, before: string): void {
    this.onMessage({ kind: "warning", text, ...placeAfter(this.input.uri, before) });
  }
}

/** Decodes by the first of: a byte-order mark, `override`, the HTTP charset, the text's own label, UTF-8. */
export function inputText(
  input: XmlInput,
  rules: EncodingRules,
  onMessage: MessageHandler,
  override?: string,
  repairs = NO_REPAIRS,
): string {
  if ("text" in input) return input.text.replace(/^\uFEFF/, "");
  const decoding = new Decoding(input, onMessage, repairs);
  const certain =
    evidentEncoding(input.bytes) ?? (override === undefined ? undefined : encodingNamed(override, input.uri));
  if (certain !== undefined) return decoding.as(certain);
  const label = labelOf(input, rules);
  return label === undefined ? decoding.unlabelled(rules) : decoding.labelled(label);
}

/** The bytes with no byte-order mark, if reading them as UTF-8 gives just what `inputText` would. */
export function plainUtf8(input: ByteInput, rules: EncodingRules, override?: string): Buffer | undefined {
  const { bytes } = input;
  const encoding = evidentEncoding(bytes) ?? findEncoding(override ?? labelOf(input, rules) ?? "UTF-8");
  const isPlain =
    encoding === UTF_8 ? isUtf8(bytes) : (encoding === ISO_8859_1 || encoding === US_ASCII) && isAscii(bytes);
  return isPlain ? withoutUtf8Mark(bytes) : undefined;
}
