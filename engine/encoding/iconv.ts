// The encodings that browsers lack: DOS and IBM code pages, UTF-32, and various national standards.
import { lazily } from "../late-packages.js";
import { asBuffer, decodingError, type Encoding, encodabilityTest } from "./encoding.js";

const iconv = lazily<typeof import("iconv-lite")>("iconv-lite");

/** iconv-lite also converts these, which are no character sets, or which can hide markup in ASCII letters. */
const REFUSED = /hex|base64|binary|cesu8|utf7|internal|[sd]bcs/;
const UTF_32 = /^(?:utf32|ucs4)(le|be)?$/;

/** `key` is the label in lower case, with only its letters and digits. */
export function findIconvEncoding(label: string, key: string): Encoding | undefined {
  if (!/^[a-z][-.:\w]{0,40}$/.test(label) || REFUSED.test(key) || !iconv().encodingExists(key)) return undefined;
  const unicode = UTF_32.test(key);
  const name = unicode ? key.replace(UTF_32, "UTF-32$1").toUpperCase() : label.toUpperCase();
  const decodeLoosely = (bytes: Uint8Array) => iconv().decode(asBuffer(bytes), key);
  const encode = (text: string) => iconv().encode(text, key);
  return {
    name,
    unicode,
    decode(bytes) {
      const text = decodeLoosely(bytes);
      if (text.includes("\uFFFD")) throw decodingError(name, text);
      return text;
    },
    decodeLoosely,
    canEncode: encodabilityTest(
      (character) => (unicode || character !== "\uFFFD") && decodeLoosely(encode(character)) === character,
    ),
    encode,
  };
}
