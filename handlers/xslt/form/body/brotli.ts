import { loadBytes, type StoredBytes, sliceOf } from "../../../../engine/resources/uploads.js";

/** The stream's header and the length of its first block take 35 bits at most. */
const HEADER_BYTES = 5;
/** In place of the size of a block's length, this says that the block holds no output. */
const METADATA = 3;

interface BrotliHeader {
  /** The bytes that a decompressor may take for its window: up to 16 MiB, however short the stream is. */
  readonly window: number;
  /** The stream expands to at least this many bytes. */
  readonly firstBlock: number;
}

/** What the first bits of a Brotli stream announce (RFC 7932, sections 9.1 and 9.2). */
export function brotliHeaderOf(compressed: StoredBytes): BrotliHeader {
  let bits = loadBytes(sliceOf(compressed, 0, HEADER_BYTES)).reduceRight((sum, byte) => sum * 256 + byte, 0);
  const read = (count: number): number => {
    const value = bits % 2 ** count;
    bits = Math.floor(bits / 2 ** count);
    return value;
  };
  const windowBits = read(1) === 0 ? 16 : 17 + read(3);
  // Three more bits may ask for a smaller window than this.
  if (windowBits === 17) read(3);
  const isLastAndEmpty = read(1) === 1 && read(1) === 1;
  const extraNibbles = read(2);
  const firstBlock = isLastAndEmpty || extraNibbles === METADATA ? 0 : read(16 + 4 * extraNibbles) + 1;
  return { window: 2 ** windowBits, firstBlock };
}
