import { ISO_8859_1, US_ASCII, UTF_8, UTF_16, UTF_16BE, UTF_16LE } from "./built-in.js";
import type { Encoding } from "./encoding.js";
import { findIconvEncoding } from "./iconv.js";
import { findLegacyEncoding } from "./legacy.js";

export { decodeValidUtf8, encodeValidUtf8, ISO_8859_1, US_ASCII, UTF_8, UTF_16 } from "./built-in.js";
export { DecodingError, type Encoding, withoutUtf8Mark } from "./encoding.js";

/** Labels are listed with only their letters and digits, since people, Java and iconv all punctuate them differently. */
const LABELS: readonly [Encoding, string][] = [
  [UTF_8, "utf8 unicode11utf8"],
  [UTF_16, "utf16 unicode ucs2 iso10646ucs2 csunicode"],
  [UTF_16LE, "utf16le ucs2le unicodelittle"],
  [UTF_16BE, "utf16be ucs2be unicodebig"],
  [US_ASCII, "usascii ascii us csascii ansix34 ansix341968 ansix341986 iso646us isoir6 cp367 ibm367"],
  [ISO_8859_1, "iso88591 iso885911987 88591 isoir100 isolatin1 latin1 l1 csisolatin1 cp819 ibm819"],
];

const BUILT_IN = new Map(LABELS.flatMap(([encoding, keys]) => keys.split(" ").map((key) => [key, encoding])));

/** The encoding with a name or alias, in any case. Unlike in a browser, ISO-8859-1 is not windows-1252. */
export function findEncoding(written: string): Encoding | undefined {
  if (written === "UTF-8" || written === "utf-8") return UTF_8;
  const label = written.trim().toLowerCase();
  const key = label.replace(/[-_.:]/g, "");
  return BUILT_IN.get(key) ?? findLegacyEncoding(label, key) ?? findIconvEncoding(label, key);
}

/** The encoding that a byte-order mark announces. */
export function markedEncoding(bytes: Uint8Array): Encoding | undefined {
  if (bytes[0] === 0xef && bytes[1] === 0xbb && bytes[2] === 0xbf) return UTF_8;
  if ((bytes[0] === 0xff && bytes[1] === 0xfe) || (bytes[0] === 0xfe && bytes[1] === 0xff)) return UTF_16;
  return undefined;
}
