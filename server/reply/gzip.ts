// A page that is new each time still repeats its inline styles and scripts, which can be most of its bytes. Deflate
// blocks can be joined, so those parts are compressed once. That halves the time that such a page spends in gzip.
import { constants, crc32, deflateRawSync, gzipSync } from "node:zlib";
import { LRUCache } from "lru-cache";

/**
 * On small pages this level takes half the time of the usual one, for about 3% more bytes. Each call's last chunk
 * stays in memory until a full collection, so chunks are small.
 */
const QUICK = { level: 3, chunkSize: 4096 };
/** A part ends on a whole byte, and does not end the stream. */
const AS_PART = { ...QUICK, finishFlush: constants.Z_SYNC_FLUSH };
/** A shorter style or script is not worth the further call of zlib that it causes. */
const LONG_TEXT = 4096;
/** Up to this many bytes, compressing saves too few to pay for a call of zlib. */
const SHORT_PART = 512;
const CACHE_SIZE = 1024 * 1024;

/** RFC 1952: the signature, the method, no flags or time, and an unknown system. */
const HEADER = Buffer.from([0x1f, 0x8b, 8, 0, 0, 0, 0, 0, 0, 0xff]);
const END_TAG = Buffer.from("</");
const GREATER_THAN = 0x3e;

/** By length, which tells a site's few texts apart without a hash. */
const texts = new LRUCache<number, { readonly plain: Buffer; readonly deflated: Buffer }>({
  maxSize: CACHE_SIZE,
  sizeCalculation: ({ plain, deflated }) => plain.length + deflated.length,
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
function storedBlock(bytes: Buffer, isLast: boolean): Buffer[] {
  const head = Buffer.allocUnsafe(5);
  head[0] = isLast ? 1 : 0;
  head.writeUInt16LE(bytes.length, 1);
  head.writeInt16LE(~bytes.length, 3);
  return [head, bytes];
}

function blocksOf(bytes: Buffer, isLast: boolean): Buffer[] {
  return bytes.length <= SHORT_PART ? storedBlock(bytes, isLast) : [deflateRawSync(bytes, isLast ? QUICK : AS_PART)];
}

function deflatedOnce(text: Buffer): Buffer {
  const known = texts.get(text.length);
  if (known?.plain.equals(text)) return known.deflated;
  const deflated = detached(deflateRawSync(text, AS_PART));
  texts.set(text.length, { plain: detached(text), deflated });
  return deflated;
}

/** Compresses a small body. The result follows from the bytes alone, whatever has been compressed before. */
export function quickGzip(page: Buffer): Buffer {
  const parts: Buffer[] = [HEADER];
  let done = 0;
  for (const { start, end } of longTextsOf(page)) {
    parts.push(...blocksOf(page.subarray(done, start), false), deflatedOnce(page.subarray(start, end)));
    done = end;
  }
  if (done === 0) return gzipSync(page, QUICK);
  const trailer = Buffer.allocUnsafe(8);
  trailer.writeUInt32LE(crc32(page), 0);
  trailer.writeUInt32LE(page.length, 4);
  return Buffer.concat([...parts, ...blocksOf(page.subarray(done), true), trailer]);
}
