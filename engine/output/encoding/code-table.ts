import { type Encoding, UTF_8 } from "../../encoding/index.js";
import { ANY_ESCAPING, IN_URI, SPECIAL_IN } from "./escape.js";

// An entry has a character's bytes in its low 24 bits, then their number, then the ways of escaping that leave it alone.
export const COUNT_SHIFT = 24;
export const ESCAPING_SHIFT = 26;
const MAX_COUNT = 3;

/**
 * The bytes of each character in one encoding. The codec is asked about each character once, so that results can be
 * escaped and encoded in one pass.
 */
export class CodeTable {
  /** By UTF-16 unit. An entry is zero until `bytesOf` has been asked, and stays so for what does not fit one. */
  readonly entries = new Int32Array(0x10000);
  readonly isUtf8: boolean;
  private readonly encoding: Encoding;

  constructor(encoding: Encoding) {
    this.encoding = encoding;
    this.isUtf8 = encoding === UTF_8;
    for (let code = 0; code < 128; code++) this.enter(code, [code], ANY_ESCAPING & ~SPECIAL_IN[code]);
  }

  /** The bytes of a character beyond ASCII, or undefined if the encoding lacks it. */
  bytesOf(code: number): Uint8Array | undefined {
    if (!this.encoding.canEncode(code)) return undefined;
    const bytes = this.encoding.encode(String.fromCodePoint(code));
    if (code <= 0xffff && bytes.length <= MAX_COUNT) this.enter(code, bytes, ANY_ESCAPING & ~IN_URI);
    return bytes;
  }

  private enter(code: number, bytes: ArrayLike<number>, leftAloneBy: number): void {
    let entry = (bytes.length << COUNT_SHIFT) | (leftAloneBy << ESCAPING_SHIFT);
    for (let index = 0; index < bytes.length; index++) entry |= bytes[index] << (8 * index);
    this.entries[code] = entry;
  }
}

const tables = new WeakMap<Encoding, CodeTable>();

/**
 * The table by which a result is written. That of UTF-8 stands in for UTF-16, and for ISO-2022, in which a character's
 * bytes depend on those before it.
 */
export function codeTableOf(encoding: Encoding): CodeTable {
  const written = encoding.unicode || encoding.name.startsWith("ISO-2022") ? UTF_8 : encoding;
  if (!tables.has(written)) tables.set(written, new CodeTable(written));
  return tables.get(written) as CodeTable;
}
