import { takeMemory } from "../memory.js";
import { asBuffer, type Encoding } from "./encoding.js";

const BYTES_PER_PIECE = 128;

/** The length of the UTF-8 sequence that a byte above ASCII starts, or 0 if it starts none (RFC 3629, section 4). */
function sequenceLength(bytes: Uint8Array, at: number): number {
  const first = bytes[at];
  if (first < 0xc2 || first > 0xf4) return 0;
  const length = first < 0xe0 ? 2 : first < 0xf0 ? 3 : 4;
  const lowest = first === 0xe0 ? 0xa0 : first === 0xf0 ? 0x90 : 0x80;
  const highest = first === 0xed ? 0x9f : first === 0xf4 ? 0x8f : 0xbf;
  if (!(bytes[at + 1] >= lowest && bytes[at + 1] <= highest)) return 0;
  for (let i = 2; i < length; i++) if ((bytes[at + i] & 0xc0) !== 0x80) return 0;
  return length;
}

/** Decodes UTF-8 with stray bytes of a one-byte encoding in it. `onStray` is told each one's offset in the text. */
export function decodeMixed(bytes: Uint8Array, other: Encoding, onStray: (offset: number) => void): string {
  const buffer = asBuffer(bytes);
  const characters = other.decodeLoosely(Uint8Array.from({ length: 256 }, (_, byte) => byte));
  let text = "";
  let start = 0;
  for (let at = 0; at < bytes.length; ) {
    const length = bytes[at] < 0x80 ? 1 : sequenceLength(bytes, at);
    if (length > 0) at += length;
    else {
      takeMemory(BYTES_PER_PIECE);
      text += buffer.toString("utf8", start, at);
      onStray(text.length);
      text += characters[bytes[at]];
      start = ++at;
    }
  }
  return text + buffer.toString("utf8", start);
}
