import { allocateBytes, writeUtf16 } from "../../platform.js";
import { codeAt } from "../../strings.js";
import * as codeTable from "./code-table.js";
import { IN_URI, REFERENCES } from "./escape.js";

// V8 loads an imported name each time that it is used, but takes these for constants.
const { COUNT_SHIFT, ESCAPING_SHIFT } = codeTable;

/** The most UTF-16 units that one call encodes. */
export const CHUNK_LENGTH = 2048;
/** The most bytes that one unit becomes, as in `%E2%82%AC`. */
export const MAX_BYTES_PER_UNIT = 9;
/** From this length on, a call into Node copies text quicker than a loop. */
export const LONG_TEXT = 32;

const REPLACEMENT = 0xfffd;
const BEYOND_ASCII = 0xff80ff80;
const [PERCENT, AMPERSAND, HASH, SEMICOLON, ZERO] = Array.from("%&#;0", (mark) => codeAt(mark, 0));
const HEX_DIGITS = "0123456789ABCDEF";

// Long text is copied here first, because V8 reads an array more than twice as fast as a string.
const unitBytes = allocateBytes(2 * CHUNK_LENGTH);
const units = new DataView(unitBytes.buffer, unitBytes.byteOffset, unitBytes.length);
const utf8 = new Uint8Array(4);

/** Bytes that are being written. They are stored four at a time, so three more than are needed must fit. */
export interface ByteTarget {
  readonly bytes: Uint8Array;
  readonly view: DataView;
  length: number;
  readonly table: codeTable.CodeTable;
}

function putAscii(text: string, bytes: Uint8Array, at: number): number {
  const { length } = text;
  for (let index = 0; index < length; index++) bytes[at + index] = codeAt(text, index);
  return at + length;
}

function putUtf8(code: number, bytes: Uint8Array, start: number): number {
  const following = code < 0x80 ? 0 : code < 0x800 ? 1 : code < 0x10000 ? 2 : 3;
  bytes[start] = following === 0 ? code : (0xff80 >> following) | (code >> (6 * following));
  for (let index = 1; index <= following; index++)
    bytes[start + index] = 0x80 | ((code >> (6 * (following - index))) & 63);
  return start + following + 1;
}

/** As in libxslt, an address holds UTF-8 whatever the encoding of its page. */
function putPercentEncoded(code: number, bytes: Uint8Array, start: number): number {
  const count = putUtf8(code, utf8, 0);
  let at = start;
  for (let index = 0; index < count; index++) {
    bytes[at++] = PERCENT;
    bytes[at++] = codeAt(HEX_DIGITS, utf8[index] >> 4);
    bytes[at++] = codeAt(HEX_DIGITS, utf8[index] & 15);
  }
  return at;
}

function putReference(code: number, bytes: Uint8Array, start: number): number {
  let last = start + 3;
  for (let power = 10; power <= code; power *= 10) last++;
  for (let at = last - 1, rest = code; rest > 0; rest = (rest / 10) | 0) bytes[at--] = ZERO + (rest % 10);
  bytes[start] = AMPERSAND;
  bytes[start + 1] = HASH;
  bytes[last] = SEMICOLON;
  return last + 1;
}

/** Writes a character that is escaped, that XML forbids, or that the table has no entry for. */
function putSpecial(code: number, escaping: number, { bytes, table }: ByteTarget, at: number): number {
  const isHalfPair = code >= 0xd800 && code <= 0xdfff;
  if (escaping === IN_URI && (code <= 32 || code >= 127))
    return putPercentEncoded(isHalfPair ? REPLACEMENT : code, bytes, at);
  if (code < 128 && REFERENCES[code] !== "") return putAscii(REFERENCES[code], bytes, at);
  const allowed = code < 128 || isHalfPair || code === 0xfffe || code === 0xffff ? REPLACEMENT : code;
  if (table.isUtf8 && (allowed > 0xffff || allowed !== code)) return putUtf8(allowed, bytes, at);
  const encoded = table.bytesOf(allowed);
  if (encoded === undefined) return putReference(allowed, bytes, at);
  bytes.set(encoded, at);
  return at + encoded.length;
}

function putEntry(entry: number, view: DataView, at: number): number {
  view.setInt32(at, entry, true);
  return at + ((entry >> COUNT_SHIFT) & 3);
}

/** Escapes and encodes fewer than `LONG_TEXT` units, into a target that has room for them. */
export function encodeShort(text: string, escaping: number, target: ByteTarget): void {
  const { length } = text;
  const { view } = target;
  const { entries } = target.table;
  const isPlain = escaping << ESCAPING_SHIFT;
  let at = target.length;
  for (let index = 0; index < length; index++) {
    const entry = entries[codeAt(text, index)];
    if ((entry & isPlain) !== 0) at = putEntry(entry, view, at);
    else {
      const code = text.codePointAt(index) as number;
      if (code > 0xffff) index++;
      at = putSpecial(code, escaping, target, at);
    }
  }
  target.length = at;
}

/** The same for up to `CHUNK_LENGTH` units. Taking four at a step halves the time. */
export function encodeChunk(text: string, escaping: number, target: ByteTarget): void {
  const { length } = text;
  writeUtf16(text, unitBytes);
  const { view } = target;
  const { entries } = target.table;
  const isPlain = escaping << ESCAPING_SHIFT;
  let at = target.length;
  for (let index = 0; index < length; index++) {
    for (; index + 4 < length; index += 4) {
      const low = units.getInt32(2 * index, true);
      const high = units.getInt32(2 * index + 4, true);
      const first = entries[low & 0xffff];
      const second = entries[low >>> 16];
      const third = entries[high & 0xffff];
      const fourth = entries[high >>> 16];
      if ((first & second & third & fourth & isPlain) === 0) break;
      if (((low | high) & BEYOND_ASCII) === 0) {
        view.setInt32(at, ((low | (low >> 8)) & 0xffff) | ((high | (high >> 8)) << 16), true);
        at += 4;
      } else at = putEntry(fourth, view, putEntry(third, view, putEntry(second, view, putEntry(first, view, at))));
    }
    const unit = units.getUint16(2 * index, true);
    if ((entries[unit] & isPlain) !== 0) at = putEntry(entries[unit], view, at);
    else {
      const code = unit < 0xd800 ? unit : (text.codePointAt(index) as number);
      if (code > 0xffff) index++;
      at = putSpecial(code, escaping, target, at);
    }
  }
  target.length = at;
}
