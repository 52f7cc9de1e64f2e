import { ISO_8859_1, US_ASCII, UTF_8, UTF_16, UTF_16BE, UTF_16LE } from "./built-in.js";
import type { Encoding } from "./encoding.js";
import { findLegacyEncoding } from "./legacy.js";

export { ISO_8859_1, US_ASCII, UTF_8, UTF_16 } from "./built-in.js";
export { DecodingError, type Encoding } from "./encoding.js";

const LABELS: readonly [Encoding, string][] = [
  [UTF_8, "utf-8 utf8 unicode-1-1-utf-8"],
  [UTF_16, "utf-16 utf16 unicode ucs-2 iso-10646-ucs-2 csunicode"],
  [UTF_16LE, "utf-16le ucs-2le"],
  [UTF_16BE, "utf-16be ucs-2be"],
  [US_ASCII, "us-ascii ascii ansi_x3.4-1968 iso646-us"],
  [ISO_8859_1, "iso-8859-1 iso8859-1 iso88591 iso_8859-1 iso_8859-1:1987 iso-ir-100 iso-latin-1"],
  [ISO_8859_1, "latin1 latin-1 l1 csisolatin1 cp819 ibm819"],
];

const BUILT_IN = new Map(LABELS.flatMap(([encoding, labels]) => labels.split(" ").map((label) => [label, encoding])));

/** The encoding with a name or alias, in any case. Unlike in a browser, ISO-8859-1 is not windows-1252. */
export function findEncoding(label: string): Encoding | undefined {
  const id = label.trim().toLowerCase();
  return BUILT_IN.get(id) ?? findLegacyEncoding(id);
}

/** The encoding that a byte-order mark announces. */
export function markedEncoding(bytes: Uint8Array): Encoding | undefined {
  if (bytes[0] === 0xef && bytes[1] === 0xbb && bytes[2] === 0xbf) return UTF_8;
  if ((bytes[0] === 0xff && bytes[1] === 0xfe) || (bytes[0] === 0xfe && bytes[1] === 0xff)) return UTF_16;
  return undefined;
}
