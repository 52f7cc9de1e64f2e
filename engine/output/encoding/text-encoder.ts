import { allocateBytes, writeUtf16 } from "../../platform.js";
import { codeAt } from "../../strings.js";
import { type CodeTable, MISSING, TOO_LONG } from "./code-table.js";
import { REFERENCES, SPECIAL_IN } from "./escape.js";

/** The most UTF-16 units that one call encodes. */
export const CHUNK_LENGTH = 2048;
/** The most bytes that one unit becomes, as in `&#65533;`. */
export const MAX_BYTES_PER_UNIT = 8;
/** From this length on, a call into Node copies text quicker than a loop. */
export const LONG_TEXT = 32;

const REPLACEMENT = 0xfffd;

// Text is copied here first, because V8 reads an array more than twice as fast as a string.
const unitBytes = allocateBytes(2 * CHUNK_LENGTH);
const units = new DataView(unitBytes.buffer, unitBytes.byteOffset, unitBytes.length);

/** Bytes that are being written. */
export interface ByteTarget {
  readonly bytes: Uint8Array;
  length: number;
  /** Null for UTF-8. */
  readonly table: CodeTable | null;
}

function putAscii(text: string, bytes: Uint8Array, at: number): number {
  const { length } = text;
  for (let index = 0; index < length; index++) bytes[at + index] = text.charCodeAt(index);
  return at + length;
}

function putUtf8(code: number, bytes: Uint8Array, start: number): number {
  let at = start;
  if (code < 0x800) bytes[at++] = 0xc0 | (code >> 6);
  else {
    if (code < 0x10000) bytes[at++] = 0xe0 | (code >> 12);
    else {
      bytes[at++] = 0xf0 | (code >> 18);
      bytes[at++] = 0x80 | ((code >> 12) & 63);
    }
    bytes[at++] = 0x80 | ((code >> 6) & 63);
  }
  bytes[at++] = 0x80 | (code & 63);
  return at;
}

function putReference(code: number, bytes: Uint8Array, start: number): number {
  let last = start + 2;
  for (let rest = code; rest > 0; rest = (rest / 10) | 0) last++;
  for (let at = last - 1, rest = code; rest > 0; rest = (rest / 10) | 0) bytes[at--] = 48 + (rest % 10);
  putAscii("&#", bytes, start);
  return putAscii(";", bytes, last);
}

function putLegacy(code: number, table: CodeTable, bytes: Uint8Array, start: number): number {
  const entry = table.entryOf(code);
  let at = start;
  if (entry === MISSING) return putReference(code, bytes, at);
  if (entry === TOO_LONG) for (const byte of table.bytesOf(code)) bytes[at++] = byte;
  else {
    if (entry > 0xff) bytes[at++] = entry >> 8;
    bytes[at++] = entry;
  }
  return at;
}

/** Escapes and encodes at most `CHUNK_LENGTH` units in one pass, into a target that has room for them. */
export function encodeChunk(text: string, escaping: number, target: ByteTarget): void {
  const { length } = text;
  if (length >= LONG_TEXT) writeUtf16(text, unitBytes);
  else for (let index = 0; index < length; index++) units.setUint16(2 * index, codeAt(text, index), true);
  const { bytes, table } = target;
  const special = SPECIAL_IN;
  let at = target.length;
  for (let index = 0; index < length; index++) {
    let code = units.getUint16(2 * index, true);
    if (code < 128) {
      if ((special[code] & escaping) === 0) {
        bytes[at++] = code;
        continue;
      }
      if (REFERENCES[code] !== "") {
        at = putAscii(REFERENCES[code], bytes, at);
        continue;
      }
      code = REPLACEMENT;
    } else if (code >= 0xd800) {
      code = text.codePointAt(index) as number;
      if (code > 0xffff) index++;
      else if (code <= 0xdfff || code >= 0xfffe) code = REPLACEMENT;
    }
    at = table === null ? putUtf8(code, bytes, at) : putLegacy(code, table, bytes, at);
  }
  target.length = at;
}
