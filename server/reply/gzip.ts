// A page that is new each time still repeats its inline styles and scripts, which can be most of its bytes. Deflate
// blocks can be joined, so those parts are compressed once. That halves the time that such a page spends in gzip.
import { constants, crc32 } from "node:zlib";
import { LRUCache } from "lru-cache";
import { DeflateRaw } from "minizlib";

/** On small pages this level takes half the time of the usual one, for about 3% more bytes. */
const QUICK_LEVEL = 3;
/** A shorter style or script is not worth the further call of zlib that it causes. */
const LONG_TEXT = 4096;
/** Up to this many bytes, compressing saves too few to pay for a call of zlib. */
const SHORT_PART = 512;
const CACHE_SIZE = 1024 * 1024;

/** RFC 1952: the signature, the method, no flags or time, and an unknown system. */
const HEADER = Buffer.from([0x1f, 0x8b, 8, 0, 0, 0, 0, 0, 0, 0xff]);
/** RFC 1951: an empty block with the fixed codes, marked as the last. */
const LAST_BLOCK = Buffer.from([3, 0]);
const END_TAG = Buffer.from("</");
const GREATER_THAN = 0x3e;

/** By length, which tells a site's few texts apart without a hash. */
const texts = new LRUCache<number, { readonly plain: Buffer; readonly blocks: Buffer }>({
  maxSize: CACHE_SIZE,
  sizeCalculation: ({ plain, blocks }) => plain.length + blocks.length,
});

/** A copy with memory of its own. A view would keep its page alive, or the chunk that zlib writes into. */
export function detached(bytes: Buffer): Buffer {
  const copy = Buffer.allocUnsafeSlow(bytes.length);
  bytes.copy(copy);
  return copy;
}

/** The long texts of `style` and `script` elements. Such a text shows as a long way from one end tag to the next. */
function longTextsOf(page: Buffer): { start: number; end: number }[] {
  const found: { start: number; end: number }[] = [];
  for (let at = 0; at + LONG_TEXT < page.length; ) {
    const near = page.subarray(at, at + LONG_TEXT).lastIndexOf(END_TAG);
    if (near >= 0) {
      at += near + END_TAG.length;
      continue;
    }
    const end = page.indexOf(END_TAG, at);
    if (end < 0) break;
    const name = /^<\/(style|script)>/.exec(page.toString("latin1", end, end + "</script>".length))?.[1];
    const tag = name === undefined ? -1 : page.subarray(at, end).indexOf(`<${name}`);
    const start = tag < 0 ? end : page.indexOf(GREATER_THAN, at + tag) + 1;
    if (end - start >= LONG_TEXT) found.push({ start, end });
    at = end + END_TAG.length;
  }
  return found;
}

/** Whether more than half of a page is long styles and scripts. */
export function isMostlyInline(page: Buffer): boolean {
  const inline = longTextsOf(page).reduce((sum, { start, end }) => sum + end - start, 0);
  return 2 * inline > page.length;
}

/** RFC 1951, section 3.2.4: bytes as they are, after their length and its complement. */
function storedBlock(bytes: Buffer): Buffer[] {
  const head = Buffer.allocUnsafe(5);
  head[0] = 0;
  head.writeUInt16LE(bytes.length, 1);
  head.writeInt16LE(~bytes.length, 3);
  return [head, bytes];
}

let compressor: DeflateRaw | undefined;

/**
 * Blocks that refer to nothing before them, and end on a whole byte. One compressor makes them all: Node's own
 * functions make a new one for each call, which only a full collection frees. That was a twentieth of a proxied page.
 */
function deflated(bytes: Buffer): Buffer {
  compressor ??= new DeflateRaw({ level: QUICK_LEVEL, flush: constants.Z_FULL_FLUSH });
  compressor.write(bytes);
  return compressor.read() as Buffer;
}

function blocksOf(bytes: Buffer): Buffer[] {
  return bytes.length <= SHORT_PART ? storedBlock(bytes) : [deflated(bytes)];
}

function deflatedOnce(text: Buffer): Buffer {
  const known = texts.get(text.length);
  if (known?.plain.equals(text)) return known.blocks;
  const blocks = detached(deflated(text));
  texts.set(text.length, { plain: detached(text), blocks });
  return blocks;
}

/** Compresses a small body. The result follows from the bytes alone, whatever has been compressed before. */
export function quickGzip(page: Buffer): Buffer {
  const parts: Buffer[] = [HEADER];
  let done = 0;
  for (const { start, end } of longTextsOf(page)) {
    parts.push(...blocksOf(page.subarray(done, start)), deflatedOnce(page.subarray(start, end)));
    done = end;
  }
  const trailer = Buffer.allocUnsafe(8);
  trailer.writeUInt32LE(crc32(page), 0);
  trailer.writeUInt32LE(page.length, 4);
  return Buffer.concat([...parts, ...blocksOf(page.subarray(done)), LAST_BLOCK, trailer]);
}
