// A long body waits in a temporary file, so that slow and large uploads hold no memory that other requests need.
import { randomUUID } from "node:crypto";
import { close, openSync, unlinkSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { type Readable, Writable } from "node:stream";
import { pipeline } from "node:stream/promises";
import { messageOf } from "../../../../config/errors.js";
import { noteDroppedBuffers } from "../../../../engine/garbage.js";
import type { StoredBytes } from "../../../../engine/resources/uploads.js";
import { HttpError, RETRY_AFTER } from "../../../core/http-error.js";
import type { Request } from "../../../core/request.js";
import { reserveMemory } from "../../../shared/memory.js";

/** A body up to this size stays in memory. Any connection can already hold as much in unfinished headers. */
export const SHORT_BODY_BYTES = 16 * 1024;
/** The temporary files of a process hold this much together, or four of the largest bodies if that is more. */
const DISK_BYTES = 1024 ** 3;
const LARGEST_BODIES_AT_ONCE = 4;

let bytesOnDisk = 0;

export interface SizeLimit {
  readonly bytes: number;
  error(): Error;
}

function noRoom(reason: string): HttpError {
  return new HttpError(503, `the body cannot be kept: ${reason}`, { headers: RETRY_AFTER });
}

/**
 * A file that has no name, so that nothing is left of it even if the process is killed. It is written synchronously,
 * as nginx does it: chunks that queued for the disk would hold some 300 KB for each upload.
 */
class TemporaryFile {
  private length = 0;
  private isClosed = false;

  private constructor(
    private readonly descriptor: number,
    private readonly diskLimit: number,
  ) {}

  /** It is closed when the request finishes. Null if there is no temporary folder, as in a read-only container. */
  static open(request: Request, limit: SizeLimit): TemporaryFile | null {
    const path = join(tmpdir(), `pixsl-body-${randomUUID()}`);
    let descriptor: number;
    try {
      descriptor = openSync(path, "wx+", 0o600);
    } catch {
      return null;
    }
    const file = new TemporaryFile(descriptor, Math.max(DISK_BYTES, LARGEST_BODIES_AT_ONCE * limit.bytes));
    request.onFinish(() => {
      bytesOnDisk -= file.length;
      file.isClosed = true;
      close(descriptor, (error) => error && request.logError(error));
    });
    unlinkSync(path);
    return file;
  }

  get content(): StoredBytes {
    return { descriptor: this.descriptor, start: 0, length: this.length };
  }

  append(bytes: Buffer): void {
    // By now, the descriptor may stand for another file.
    if (this.isClosed) throw noRoom("the request has finished");
    if (bytesOnDisk + bytes.length > this.diskLimit) {
      throw noRoom(`the bodies that wait on disk are at their limit (${this.diskLimit} bytes)`);
    }
    bytesOnDisk += bytes.length;
    this.length += bytes.length;
    try {
      writeFileSync(this.descriptor, bytes);
    } catch (error) {
      throw noRoom(messageOf(error));
    }
    noteDroppedBuffers(bytes.length);
  }
}

/** Reads a stream to its end, and keeps its bytes until the request finishes. */
export async function spool(request: Request, source: Readable, limit: SizeLimit): Promise<StoredBytes> {
  const held: Buffer[] = [];
  let length = 0;
  let file = undefined as TemporaryFile | null | undefined;
  const keep = (chunk: Buffer): Promise<void> | undefined => {
    length += chunk.length;
    if (length > limit.bytes) throw limit.error();
    held.push(chunk);
    if (length <= SHORT_BODY_BYTES) return;
    if (file === undefined) file = TemporaryFile.open(request, limit);
    if (file === null) return reserveMemory(request, chunk.length, "upload");
    for (const bytes of held.splice(0)) file.append(bytes);
  };
  // A loop would hold each chunk until the next one came. With many uploads, most would last into the old generation.
  const sink = new Writable({
    write(chunk, _encoding, done) {
      try {
        const reserving = keep(chunk);
        if (reserving === undefined) done();
        else reserving.then(() => done(), done);
      } catch (error) {
        done(error as Error);
      }
    },
  });
  await pipeline(source, sink);
  if (file) return file.content;
  await reserveMemory(request, length, "upload");
  return Buffer.concat(held);
}
