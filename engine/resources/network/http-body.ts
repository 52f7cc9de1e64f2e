import { pipeline, type Readable, type Transform } from "node:stream";
import { MIMEType } from "node:util";
import { createBrotliDecompress, createUnzip } from "node:zlib";
import { tooLarge } from "../policy.js";

const DECOMPRESSORS = new Map<string, () => Transform>([
  ["gzip", createUnzip],
  ["x-gzip", createUnzip],
  ["deflate", createUnzip],
  ["br", createBrotliDecompress],
]);

/** What other servers are asked for. It leaves out deflate, by which servers mean two different formats. */
export const ACCEPTED_CODINGS = ["gzip", "br"];

export interface BodyOptions {
  /** What the body is, for messages. */
  readonly name: string;
  readonly contentEncoding: string | undefined;
  readonly maxSize: number;
}

export function decompressed(body: Readable, contentEncoding: string | undefined): Readable {
  const codings = contentEncoding?.toLowerCase().match(/[^\s,]+/g) ?? [];
  let decoded = body;
  for (const coding of codings.filter((each) => each !== "identity").reverse()) {
    const decompressor = DECOMPRESSORS.get(coding);
    if (decompressor === undefined || codings.length > 3) {
      decoded.on("error", () => {}).destroy();
      throw new Error(`unknown content encoding "${contentEncoding}"`);
    }
    // A failure destroys the last stream too, and so reaches its reader.
    decoded = pipeline(decoded, decompressor(), () => {});
  }
  return decoded;
}

/** Reads until the end, or until `isEnough` says so of the number of bytes that have come. */
export async function gather(
  pieces: AsyncIterable<Buffer | string>,
  isEnough: (size: number) => boolean,
): Promise<{ chunks: Buffer[]; isWhole: boolean }> {
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const piece of pieces) {
    const chunk = typeof piece === "string" ? Buffer.from(piece) : piece;
    chunks.push(chunk);
    size += chunk.length;
    if (isEnough(size)) return { chunks, isWhole: false };
  }
  return { chunks, isWhole: true };
}

/** The whole of an HTTP body, decompressed. It stops reading as soon as the result is too large. */
export async function readBody(body: Readable, { name, contentEncoding, maxSize }: BodyOptions): Promise<Buffer> {
  const { chunks, isWhole } = await gather(decompressed(body, contentEncoding), (size) => size > maxSize);
  if (!isWhole) throw tooLarge(name, maxSize);
  return chunks.length === 1 ? chunks[0] : Buffer.concat(chunks);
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
