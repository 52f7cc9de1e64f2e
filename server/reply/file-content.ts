import { isAscii, isUtf8 } from "node:buffer";
import { open, readFile } from "node:fs/promises";
import { pipeline, type Readable, Transform } from "node:stream";
import { LRUCache } from "lru-cache";
import { describeFileFault } from "../../config/text.js";
import { type FileBody, StoredBody } from "../../handlers/core/body.js";
import { HttpError } from "../../handlers/core/http-error.js";
import type { Site } from "../../handlers/core/site.js";
import type { Range } from "./conditions.js";

/** A file up to this size is read whole, so that its ETag comes from its bytes and it is compressed only once. */
export const SMALL_FILE = 1024 * 1024;
/** Two writes within one tick of the file system's clock would look like one. */
const SETTLING_TIME = 2000;

export interface SmallFile {
  readonly body: StoredBody;
  /** It is UTF-8, and not merely ASCII. */
  readonly needsCharset: boolean;
}

const smallFiles = ({ cacheSize }: Site) =>
  new LRUCache<string, SmallFile>({
    maxSize: Math.max(1, Math.floor(cacheSize / 16)),
    // With room for its compressed forms.
    sizeCalculation: ({ body }) => 2 * body.bytes.length + 512,
  });

function unreadable(path: string, cause: NodeJS.ErrnoException): never {
  const status = cause.code === "ENOENT" ? 404 : cause.code === "EACCES" ? 403 : 500;
  throw new HttpError(status, describeFileFault(path, cause), { cause });
}

export async function readSmallFile({ path, stats }: FileBody, site: Site): Promise<SmallFile> {
  const cache = site.shared(smallFiles);
  const key = `${stats.ino} ${stats.size} ${stats.mtimeMs} ${stats.ctimeMs} ${path}`;
  const known = cache.get(key);
  if (known) return known;
  const bytes = await readFile(path).catch((cause) => unreadable(path, cause));
  const file = { body: new StoredBody(bytes), needsCharset: !isAscii(bytes) && isUtf8(bytes) };
  if (Date.now() - stats.ctimeMs > SETTLING_TIME) cache.set(key, file);
  return file;
}

/** The stream fails if the file turns out shorter, so that the client cannot take a part for the whole. */
export async function streamFile({ path }: FileBody, range: Range): Promise<Readable> {
  const handle = await open(path).catch((cause) => unreadable(path, cause));
  let missing = range.end - range.start + 1;
  const counted = new Transform({
    transform(chunk: Buffer, _, done) {
      missing -= chunk.length;
      done(null, chunk);
    },
    flush: (done) => done(missing > 0 ? new HttpError(500, `${path} became shorter while it was being sent`) : null),
  });
  return pipeline(handle.createReadStream(range), counted, () => {});
}
