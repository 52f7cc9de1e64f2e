// A long body waits in a temporary file, so that slow and large uploads hold no memory that other requests need.
import { randomUUID } from "node:crypto";
import { type FileHandle, open, unlink } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { messageOf } from "../../../../config/errors.js";
import { collectGarbage } from "../../../../engine/garbage.js";
import type { StoredBytes } from "../../../../engine/resources/uploads.js";
import { HttpError, RETRY_AFTER } from "../../../core/http-error.js";
import type { Request } from "../../../core/request.js";
import { reserveMemory } from "../../../shared/memory.js";

/** A body up to this size stays in memory. Any connection can already hold as much in unfinished headers. */
export const SHORT_BODY_BYTES = 16 * 1024;
/** The temporary files of a process hold this much together, or four of the largest bodies if that is more. */
const DISK_BYTES = 1024 ** 3;
const LARGEST_BODIES_AT_ONCE = 4;

/** Node makes a new buffer for each chunk that arrives. Left alone, V8 lets 40 MB of written ones pile up. */
const BYTES_PER_COLLECTION = 4 * 1024 * 1024;

let bytesOnDisk = 0;
let bytesSinceCollection = 0;

function noteWritten(bytes: number): void {
  bytesSinceCollection += bytes;
  if (bytesSinceCollection < BYTES_PER_COLLECTION) return;
  bytesSinceCollection = 0;
  collectGarbage("young");
}

export interface SizeLimit {
  readonly bytes: number;
  error(): Error;
}

function noRoom(reason: string): HttpError {
  return new HttpError(503, `the body cannot be kept: ${reason}`, { headers: RETRY_AFTER });
}

/** A file that has no name, so that nothing is left of it even if the process is killed. */
class TemporaryFile {
  private length = 0;

  private constructor(
    private readonly handle: FileHandle,
    private readonly diskLimit: number,
  ) {}

  /** It is closed when the request finishes. Null if there is no temporary folder, as in a read-only container. */
  static async open(request: Request, limit: SizeLimit): Promise<TemporaryFile | null> {
    const path = join(tmpdir(), `pixsl-body-${randomUUID()}`);
    const handle = await open(path, "wx+", 0o600).catch(() => undefined);
    if (handle === undefined) return null;
    const file = new TemporaryFile(handle, Math.max(DISK_BYTES, LARGEST_BODIES_AT_ONCE * limit.bytes));
    request.onFinish(() => {
      bytesOnDisk -= file.length;
      handle.close().catch((error) => request.logError(error));
    });
    await unlink(path);
    return file;
  }

  get content(): StoredBytes {
    return { descriptor: this.handle.fd, start: 0, length: this.length };
  }

  async append(bytes: Buffer): Promise<void> {
    if (bytesOnDisk + bytes.length > this.diskLimit) {
      throw noRoom(`the bodies that wait on disk are at their limit (${this.diskLimit} bytes)`);
    }
    bytesOnDisk += bytes.length;
    this.length += bytes.length;
    await this.handle.writeFile(bytes).catch((error) => Promise.reject(noRoom(messageOf(error))));
    noteWritten(bytes.length);
  }
}

/** Reads a stream to its end, and keeps its bytes until the request finishes. */
export async function spool(request: Request, source: AsyncIterable<Buffer>, limit: SizeLimit): Promise<StoredBytes> {
  const held: Buffer[] = [];
  let length = 0;
  let file: TemporaryFile | null | undefined;
  for await (const chunk of source) {
    length += chunk.length;
    if (length > limit.bytes) throw limit.error();
    held.push(chunk);
    if (length <= SHORT_BODY_BYTES) continue;
    if (file === undefined) file = await TemporaryFile.open(request, limit);
    if (file === null) await reserveMemory(request, chunk.length, "upload");
    else for (const bytes of held.splice(0)) await file.append(bytes);
  }
  if (file) return file.content;
  await reserveMemory(request, length, "upload");
  return Buffer.concat(held);
}
