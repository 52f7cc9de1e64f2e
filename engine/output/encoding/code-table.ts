import type { Encoding } from "../../encoding/index.js";

/** The entries of a `CodeTable` that are not bytes. No encoding writes a character beyond ASCII as one of these. */
const UNKNOWN = 0;
export const MISSING = 1;
export const TOO_LONG = 2;

/**
 * The bytes of the characters beyond ASCII in a legacy encoding. The codec is asked about each character once,
 * so that results can be written straight in their encoding.
 */
export class CodeTable {
  private readonly entries = new Uint16Array(0x10000);
  private readonly encoding: Encoding;

  constructor(encoding: Encoding) {
    this.encoding = encoding;
  }

  /** Gives one byte, or two with the first in the high half, or else `MISSING` or `TOO_LONG`. */
  entryOf(code: number): number {
    if (code > 0xffff) return this.encoding.canEncode(code) ? TOO_LONG : MISSING;
    if (this.entries[code] === UNKNOWN) this.entries[code] = this.lookUp(code);
    return this.entries[code];
  }

  bytesOf(code: number): Uint8Array {
    return this.encoding.encode(String.fromCodePoint(code));
  }

  private lookUp(code: number): number {
    if (!this.encoding.canEncode(code)) return MISSING;
    const bytes = this.bytesOf(code);
    if (bytes.length > 2) return TOO_LONG;
    return bytes.length === 1 ? bytes[0] : (bytes[0] << 8) | bytes[1];
  }
}

const tables = new Map<Encoding, CodeTable>();

/** The table of an encoding. Unicode needs none, and in ISO-2022 a character's bytes depend on those before it. */
export function codeTableOf(encoding: Encoding): CodeTable | null {
  if (encoding.unicode || encoding.name.startsWith("ISO-2022")) return null;
  if (!tables.has(encoding)) tables.set(encoding, new CodeTable(encoding));
  return tables.get(encoding) as CodeTable;
}
