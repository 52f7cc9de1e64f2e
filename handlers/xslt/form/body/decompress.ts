import { pipeline, Readable, type Transform } from "node:stream";
import { createBrotliDecompress, createUnzip } from "node:zlib";
import { messageOf } from "../../../../config/errors.js";
import { loadBytes, type StoredBytes, sliceOf } from "../../../../engine/resources/uploads.js";
import { isHttpError } from "../../../core/http-error.js";
import type { Request } from "../../../core/request.js";
import { releaseMemory, reserveMemory } from "../../../shared/memory.js";
import type { XsltOptions } from "../../options.js";
import { brotliHeaderOf } from "./brotli.js";
import { type PostedBody, refusal } from "./posted.js";
import { type SizeLimit, spool } from "./spool.js";

/** Beyond `MaxBodySize`, a body may expand to this many times its size. Real XML shrinks to a tenth or a fiftieth. */
const MAX_EXPANSION = 100;
const MAX_CODINGS = 3;
const CHUNK_BYTES = 64 * 1024;
/** What a decompressor takes besides a Brotli window: its tables, and the chunks on their way in and out. */
const DECOMPRESSOR_BYTES = 4 * CHUNK_BYTES;

const DECOMPRESSORS = new Map<string, (options: { chunkSize: number }) => Transform>([
  ["gzip", createUnzip],
  ["x-gzip", createUnzip],
  ["deflate", createUnzip],
  ["br", createBrotliDecompress],
]);

/** The codings of a request's body, in the order in which they must be undone. */
export function codingsOf(request: Request): string[] {
  const header = request.peekHeader("content-encoding") ?? "";
  const codings = (header.toLowerCase().match(/[^\s,]+/g) ?? []).filter((coding) => coding !== "identity");
  if (codings.length <= MAX_CODINGS && codings.every((coding) => DECOMPRESSORS.has(coding))) return codings.reverse();
  throw refusal(415, `the body may be compressed with gzip, deflate or br, not with "${header}"`);
}

export function documentLimit(format: PostedBody["format"], { MaxDocumentSize }: XsltOptions): SizeLimit {
  const message = `the body is larger than MaxDocumentSize (${MaxDocumentSize} bytes)`;
  return { bytes: MaxDocumentSize, error: () => refusal(format === "form" ? 413 : 400, message) };
}

/** How far a body of this size may expand. */
export function expansionLimit(size: number, format: PostedBody["format"], options: XsltOptions): SizeLimit {
  const { MaxBodySize, MaxDocumentSize } = options;
  const bytes = Math.max(MaxBodySize, MAX_EXPANSION * size);
  if (bytes >= MaxDocumentSize) return documentLimit(format, options);
  const message = `the body expands past MaxBodySize (${MaxBodySize} bytes), to over ${MAX_EXPANSION} times its size`;
  return { bytes, error: () => refusal(413, message) };
}

function* chunksOf(bytes: StoredBytes): Generator<Buffer> {
  for (let start = 0; start < bytes.length; start += CHUNK_BYTES) {
    yield loadBytes(sliceOf(bytes, start, start + CHUNK_BYTES));
  }
}

/** Undoes one coding. The body has arrived whole, so a slow client cannot keep a decompressor's memory taken. */
export async function decompress(
  request: Request,
  compressed: StoredBytes,
  coding: string,
  limit: SizeLimit,
): Promise<StoredBytes> {
  const { window, firstBlock } = coding === "br" ? brotliHeaderOf(compressed) : { window: 0, firstBlock: 0 };
  // Brotli fills its whole window before it gives a byte, so this refusal saves the most.
  if (firstBlock > limit.bytes) throw limit.error();
  const memory = DECOMPRESSOR_BYTES + window;
  await reserveMemory(request, memory, "upload");
  const decompressor = (DECOMPRESSORS.get(coding) ?? createUnzip)({ chunkSize: CHUNK_BYTES });
  try {
    // A failure destroys the decompressor too, and so reaches its reader.
    pipeline(Readable.from(chunksOf(compressed), { objectMode: false }), decompressor, () => {});
    return await spool(request, decompressor, limit);
  } catch (error) {
    throw isHttpError(error) ? error : refusal(400, `the body cannot be decompressed: ${messageOf(error)}`);
  } finally {
    releaseMemory(request, memory, "upload");
  }
}
