import { isAscii, isUtf8, transcode } from "node:buffer";
import { takeMemory } from "../memory.js";
import { asBuffer, decodingError, type Encoding, withoutUtf8Mark } from "./encoding.js";
import { replaceEach } from "./slices.js";

const LONE_SURROGATES = /\p{Surrogate}/gu;

function withoutMark(text: string): string {
  return text.charCodeAt(0) === 0xfeff ? text.slice(1) : text;
}

/** Below this many bytes `transcode` costs more than it saves. Above that many, its extra copy takes too much room. */
const [MIN_TRANSCODED, MAX_TRANSCODED] = [512, 1_000_000];
const MAX_BYTES_PER_UNIT = 3;

/** Node's `transcode` uses SIMD. On a long text that is not all ASCII, it is two to ten times as fast as `toString`. */
export function decodeValidUtf8(bytes: Buffer, start: number, end: number): string {
  if (end - start < MIN_TRANSCODED || end - start > MAX_TRANSCODED) return bytes.toString(undefined, start, end);
  const part = bytes.subarray(start, end);
  return isAscii(part) ? part.toString("latin1") : transcode(part, "utf8", "utf16le").toString("utf16le");
}

/** The reverse, for text with no half of a surrogate pair. Here too `transcode` is several times as fast. */
export function encodeValidUtf8(text: string): Buffer {
  if (text.length < MIN_TRANSCODED || text.length > MAX_TRANSCODED) {
    takeMemory(Buffer.byteLength(text));
    return Buffer.from(text);
  }
  takeMemory(MAX_BYTES_PER_UNIT * text.length);
  return transcode(Buffer.from(text, "utf16le"), "utf16le", "utf8");
}

export const UTF_8: Encoding = {
  name: "UTF-8",
  unicode: true,
  decode(bytes) {
    const buffer = withoutUtf8Mark(bytes);
    if (!isUtf8(buffer)) throw decodingError("UTF-8", buffer.toString());
    return decodeValidUtf8(buffer, 0, buffer.length);
  },
  decodeLoosely: (bytes) => withoutUtf8Mark(bytes).toString(),
  canEncode: () => true,
  encode: (text) => Buffer.from(text),
};

/** With no byte order, it reads the order from the bytes, and writes little-endian after a mark. */
function utf16(name: string, order?: "big" | "little"): Encoding {
  const units = (bytes: Uint8Array): string => {
    const big = order === undefined ? bytes[0] === 0xfe || bytes[0] === 0 : order === "big";
    const even = bytes.subarray(0, bytes.length - (bytes.length % 2));
    const text = withoutMark((big ? Buffer.from(even).swap16() : asBuffer(even)).toString("utf16le"));
    // Half a unit is as wrong as half a pair.
    return even.length === bytes.length ? text : `${text}\uD800`;
  };
  const decodeLoosely = (bytes: Uint8Array) => replaceEach(units(bytes), LONE_SURROGATES, "\uFFFD");
  return {
    name,
    unicode: true,
    decode(bytes) {
      const text = units(bytes);
      if (text.search(LONE_SURROGATES) >= 0) throw decodingError(name, decodeLoosely(bytes));
      return text;
    },
    decodeLoosely,
    canEncode: () => true,
    encode(text) {
      const bytes = Buffer.from(order === undefined ? `\uFEFF${text}` : text, "utf16le");
      return order === "big" ? bytes.swap16() : bytes;
    },
  };
}

export const UTF_16 = utf16("UTF-16");
export const UTF_16LE = utf16("UTF-16LE", "little");
export const UTF_16BE = utf16("UTF-16BE", "big");

export const ISO_8859_1: Encoding = {
  name: "ISO-8859-1",
  unicode: false,
  decode: (bytes) => asBuffer(bytes).toString("latin1"),
  decodeLoosely: (bytes) => asBuffer(bytes).toString("latin1"),
  canEncode: (codePoint) => codePoint < 0x100,
  encode: (text) => Buffer.from(text, "latin1"),
};

export const US_ASCII: Encoding = {
  name: "US-ASCII",
  unicode: false,
  decode(bytes) {
    if (!isAscii(bytes)) throw decodingError("US-ASCII", US_ASCII.decodeLoosely(bytes));
    return ISO_8859_1.decode(bytes);
  },
  decodeLoosely: (bytes) => replaceEach(ISO_8859_1.decode(bytes), /[\x80-\xff]/g, "\uFFFD"),
  canEncode: (codePoint) => codePoint < 0x80,
  encode: ISO_8859_1.encode,
};
