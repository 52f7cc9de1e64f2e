import { isAscii, isUtf8 } from "node:buffer";
import { open, readFile } from "node:fs/promises";
import { pipeline, type Readable, Transform } from "node:stream";
import { LRUCache } from "lru-cache";
import { describeFileFault } from "../../config/text.js";
import { noteDroppedBuffers } from "../../engine/garbage.js";
import { UNSETTLED } from "../../engine/resources/dependencies.js";
import { versionOf } from "../../engine/resources/files.js";
import { type FileBody, StoredBody } from "../../handlers/core/body.js";
import { HttpError } from "../../handlers/core/http-error.js";
import type { Request } from "../../handlers/core/request.js";
import type { Site } from "../../handlers/core/site.js";
import { cacheShare } from "../../handlers/shared/cache-shares.js";
import { reserveMemory } from "../../handlers/shared/memory.js";
import type { Range } from "./conditions.js";

/** A file up to this size is read whole, so that its ETag comes from its bytes and it is compressed only once. */
export const SMALL_FILE = 1024 * 1024;
/** The key, the ETag and the objects around the bytes. */
const ENTRY_OVERHEAD = 1024;

export interface SmallFile {
  readonly body: StoredBody;
  /** It is UTF-8, and not merely ASCII. */
  readonly needsCharset: boolean;
}

const smallFiles = (site: Site) =>
  new LRUCache<string, SmallFile>({
    maxSize: cacheShare(site, "smallFiles"),
    // Twice the size leaves room for the compressed forms.
    sizeCalculation: ({ body }) => 2 * body.bytes.length + ENTRY_OVERHEAD,
  });

function unreadable(path: string, cause: NodeJS.ErrnoException): never {
  const status = cause.code === "ENOENT" ? 404 : cause.code === "EACCES" ? 403 : 500;
  throw new HttpError(status, describeFileFault(path, cause), { cause });
}

/** Reads a file whole, through a cache. While `request` lasts, what had to be read counts against `MemoryBudget`. */
export async function readSmallFile({ path, stats }: FileBody, request: Request): Promise<SmallFile> {
  const cache = request.site.shared(smallFiles);
  const { stamp } = versionOf(stats);
  const key = `${stamp} ${path}`;
  const known = cache.get(key);
  if (known) return known;
  await reserveMemory(request, stats.size);
  const bytes = await readFile(path).catch((cause) => unreadable(path, cause));
  const file = { body: new StoredBody(bytes), needsCharset: !isAscii(bytes) && isUtf8(bytes) };
  if (stamp !== UNSETTLED) cache.set(key, file);
  return file;
}

/** Streams part of a file. The stream fails if the file turns out shorter, so that the client cannot take a part for the whole. */
export async function streamFile({ path }: FileBody, range: Range): Promise<Readable> {
  const handle = await open(path).catch((cause) => unreadable(path, cause));
  let missing = range.end - range.start + 1;
  const counted = new Transform({
    transform(chunk: Buffer, _, done) {
      missing -= chunk.length;
      noteDroppedBuffers(chunk.length);
      done(null, chunk);
    },
    flush: (done) => done(missing > 0 ? new HttpError(500, `${path} became shorter while it was being sent`) : null),
  });
  return pipeline(handle.createReadStream(range), counted, () => {});
}
