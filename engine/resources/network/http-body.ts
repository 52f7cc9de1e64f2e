import { pipeline, Readable, type Transform } from "node:stream";
import { MIMEType } from "node:util";
import { createBrotliDecompress, createInflateRaw, createUnzip } from "node:zlib";
import { findEncoding } from "../../encoding/index.js";
import { tooLarge } from "../policy.js";
import { networkError } from "./network-errors.js";

/** Asks for memory before it is used. It may wait, and refuses by rejecting. */
export type Reserve = (bytes: number) => Promise<void>;

/** Memory is reserved in steps of this size. Less than one step is no more than a socket's own buffer holds. */
const RESERVE_STEP = 64 * 1024;
/** A Buffer costs some hundred bytes however short it is, so this many are joined into one. */
const MAX_LOOSE_CHUNKS = 1024;

const joined = (chunks: Buffer[]) => (chunks.length === 1 ? chunks[0] : Buffer.concat(chunks));

/** Reads a stream to its end, or until `isEnough` says so of the number of bytes. It then pauses the stream and puts them back. */
export function gather(
  stream: Readable,
  isEnough: (size: number) => boolean,
  reserve?: Reserve,
): Promise<{ bytes: Buffer; isWhole: boolean }> {
  return new Promise((resolve, reject) => {
    const blocks: Buffer[] = [];
    const chunks: Buffer[] = [];
    let size = 0;
    let reserved = 0;
    let isDone = false;
    const finish = (isWhole: boolean) => {
      isDone = true;
      const bytes = joined(blocks.splice(0).concat(chunks.splice(0)));
      // This cannot be left to the caller: if that was its last chunk, the stream would have ended by then.
      if (!isWhole) stream.unshift(bytes);
      resolve({ bytes, isWhole });
    };
    const onData = (piece: Buffer | string) => {
      const chunk = typeof piece === "string" ? Buffer.from(piece) : piece;
      size += chunk.length;
      if (chunks.push(chunk) === MAX_LOOSE_CHUNKS) blocks.push(Buffer.concat(chunks.splice(0)));
      if (isEnough(size)) {
        stream.pause().off("data", onData);
        finish(false);
      } else if (reserve && size - reserved >= RESERVE_STEP) {
        stream.pause();
        reserve(size - reserved).then(() => stream.resume(), reject);
        reserved = size;
      }
    };
    const onClose = () => isDone || reject(stream.errored ?? networkError("ECONNRESET", "the body is incomplete"));
    if (stream.readableEnded) finish(true);
    else if (stream.destroyed) onClose();
    stream.on("data", onData).on("error", reject).on("close", onClose);
    stream.on("end", () => isDone || finish(true)).resume();
  });
}

/** All the bytes of a stream. If `isEnough` stops that, it gives the stream as it was, with what has been read put back. */
export async function wholeOrStream(stream: Readable, isEnough: (size: number) => boolean, reserve: Reserve) {
  const { bytes, isWhole } = await gather(stream, isEnough, reserve);
  return isWhole ? bytes : stream;
}

/** Closes a body that nobody will read. */
export function discard(body: Readable | Uint8Array): void {
  if (body instanceof Readable) body.on("error", () => {}).destroy();
}

/** What other servers are asked for. It leaves out deflate, by which servers mean two different formats. */
export const ACCEPTED_CODINGS = ["gzip", "br"];
const MAX_CODINGS = 3;
const GZIP_FIRST_BYTE = 0x1f;

const DECOMPRESSORS = new Map<string, () => Transform>([
  ["gzip", createUnzip],
  ["x-gzip", createUnzip],
  ["deflate", createUnzip],
  ["br", createBrotliDecompress],
]);
const UNSUPPORTED_COMPRESSIONS = new Set(["compress", "x-compress", "zstd", "dcb", "dcz"]);

const codingsOf = (contentEncoding = ""): string[] => contentEncoding.toLowerCase().match(/[^\s,]+/g) ?? [];

/** A body with its codings undone. An unknown coding is an error. */
export function decompressed(body: Readable, contentEncoding: string | undefined): Readable {
  const codings = codingsOf(contentEncoding).filter((coding) => coding !== "identity");
  return codings.reduceRight((stream, coding) => {
    const decompressor = DECOMPRESSORS.get(coding);
    if (decompressor === undefined || codings.length > MAX_CODINGS) {
      discard(stream);
      throw networkError("ERR_CODING", `unknown content encoding "${contentEncoding}"`);
    }
    // A failure destroys the last stream too, and so reaches its reader.
    return pipeline(stream, decompressor(), () => {});
  }, body);
}

/** RFC 1950, section 2.2. Some servers leave this header out of what they call deflate. */
const hasZlibHeader = (bytes: Uint8Array) => (bytes[0] & 0x0f) === 8 && (bytes[0] * 256 + bytes[1]) % 31 === 0;

/**
 * The same for a server's answer, as a browser reads it: deflate may be raw, and a word that names no compression,
 * such as `UTF-8`, is skipped. Undefined if the bytes are not compressed.
 */
export function decompressedAnswer(bytes: Uint8Array, contentEncoding: string | undefined): Readable | undefined {
  const isCompression = (coding: string) => DECOMPRESSORS.has(coding) || UNSUPPORTED_COMPRESSIONS.has(coding);
  const codings = codingsOf(contentEncoding).filter(isCompression).join();
  if (codings === "" || bytes.length === 0) return undefined;
  const isRaw = codings === "deflate" && !hasZlibHeader(bytes) && bytes[0] !== GZIP_FIRST_BYTE;
  return isRaw ? createInflateRaw().end(bytes) : decompressed(Readable.from([bytes]), codings);
}

export interface BodyOptions {
  /** What the body is, for messages. */
  readonly name: string;
  readonly contentEncoding?: string | undefined;
  readonly maxSize: number;
  readonly reserve?: Reserve | undefined;
}

/** The whole body of a server's answer, decompressed. It closes the stream as soon as the result is too large. */
export async function readBody(body: Readable | Buffer, options: BodyOptions): Promise<Buffer> {
  const { name, contentEncoding, maxSize, reserve } = options;
  try {
    const bytes = body instanceof Readable ? (await gather(body, (size) => size > maxSize, reserve)).bytes : body;
    if (bytes.length > maxSize) throw tooLarge(name, maxSize);
    const expanding = decompressedAnswer(bytes, contentEncoding);
    return expanding ? await readBody(expanding, { name, maxSize, reserve }) : bytes;
  } catch (error) {
    discard(body);
    throw error;
  }
}

export interface ContentType {
  /** In lower case, without parameters. */
  readonly mediaType?: string;
  readonly charset?: string;
}

export function parseContentType(header: string | undefined): ContentType {
  if (!header) return {};
  try {
    const type = new MIMEType(header);
    return { mediaType: type.essence, charset: type.params.get("charset") || undefined };
  } catch {
    return {};
  }
}

/** The same for a server's answer, as a browser reads it: a charset that names no encoding, such as `None`, is ignored. */
export function parseAnswerType(header: string | undefined): ContentType {
  const { mediaType, charset } = parseContentType(header);
  return { mediaType, charset: charset && findEncoding(charset) ? charset : undefined };
}
