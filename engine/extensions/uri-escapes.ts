import { DecodingError, type Encoding, findEncoding, UTF_8 } from "../encoding/index.js";
import { withRun } from "./define.js";
import { asXmlText, rewrite } from "./work.js";

/** libexslt leaves `@` alone even among the reserved characters. The bound keeps each piece small. */
const UNSAFE = /[^\w\-.!~*'()@]{1,4096}/gu;
const UNSAFE_BUT_RESERVED = /[^\w\-.!~*'()@;/?:&=+$,[\]]{1,4096}/gu;

export function percentEscapes(bytes: Buffer): string {
  return bytes.toString("hex").toUpperCase().replace(/../g, "%$&");
}

/** In EXSLT, a character that the encoding lacks becomes a question mark. */
function encodeLoosely(text: string, encoding: Encoding): Buffer {
  if (encoding.unicode) return encoding.encode(text);
  return encoding.encode(text.replace(/./gsu, (one) => (encoding.canEncode(one.codePointAt(0) as number) ? one : "?")));
}

export const encodeUri = withRun(["string", "boolean", "string?"], "string", ({ run }, text, reserved, label) => {
  const encoding = label === undefined ? UTF_8 : findEncoding(label);
  if (encoding === undefined) return "";
  const unsafe = reserved ? UNSAFE : UNSAFE_BUT_RESERVED;
  // JavaScript's own function escapes every one of these characters, and is much quicker than going through bytes.
  if (encoding === UTF_8 && text.isWellFormed()) return rewrite(run, text, unsafe, encodeURIComponent);
  return rewrite(run, text, unsafe, (found) => percentEscapes(encodeLoosely(found, encoding)));
});

const hexValue = (code: number) => Number.parseInt(String.fromCharCode(code), 16);

function unescaped(text: string): Buffer {
  const bytes = Buffer.from(text, "latin1");
  let length = 0;
  for (let index = 0; index < bytes.length; index++) {
    const escaped = bytes[index] === 0x25 ? hexValue(bytes[index + 1]) * 16 + hexValue(bytes[index + 2]) : Number.NaN;
    bytes[length++] = Number.isNaN(escaped) ? bytes[index] : escaped;
    if (!Number.isNaN(escaped)) index += 2;
  }
  return bytes.subarray(0, length);
}

/** Bytes that are not of the encoding give the empty string, as in libexslt. */
export const decodeUri = withRun(["string", "string?"], "string", ({ run }, text, label) => {
  const encoding = label === undefined ? UTF_8 : findEncoding(label);
  if (encoding === undefined) return "";
  // An ASCII character may be the second byte of one that starts with an escape.
  const decodeAscii = (ascii: string) => decodeKeepingMark(unescaped(ascii), encoding);
  try {
    return asXmlText(run, rewrite(run, text, /%[ -~]*/g, decodeAscii));
  } catch (error) {
    if (error instanceof DecodingError) return "";
    throw error;
  }
});

/** Here U+FEFF is a character like any other, where `Encoding.decode` drops it as a byte-order mark. */
export function decodeKeepingMark(bytes: Buffer, encoding: Encoding): string {
  const text = encoding.decode(bytes);
  return encoding === UTF_8 ? bytes.toString() : text;
}
