// Replaces engine/encoding/ in the bundle. The browser decodes what it fetches, and takes each result as text.
// An encoding is therefore only a name here, for the `meta` element, and the bytes behind it are always UTF-8.
import type { Encoding } from "../../engine/encoding/encoding.js";

const [decoder, encoder] = [new TextDecoder(), new TextEncoder()];
const decode = (bytes: Uint8Array) => decoder.decode(bytes);
const encode = (text: string) => encoder.encode(text) as Buffer;

function named(name: string): Encoding {
  return { name, unicode: true, decode, decodeLoosely: decode, canEncode: () => true, encode };
}

export const UTF_8 = named("UTF-8");
export const ISO_8859_1 = named("ISO-8859-1");
export const US_ASCII = named("US-ASCII");

export const findEncoding = (label: string): Encoding => (/^utf-?8$/i.test(label) ? UTF_8 : named(label));

export const decodeValidUtf8 = (bytes: Uint8Array, start: number, end: number) => decode(bytes.subarray(start, end));
