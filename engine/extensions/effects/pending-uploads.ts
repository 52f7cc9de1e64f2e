import { randomUUID } from "node:crypto";
import { closeSync, fstatSync, fsyncSync, mkdirSync, openSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { displayPath, ResourceError } from "../../errors.js";
import { hasUploadMode, loadBytes, type StoredBytes, sliceOf, UPLOAD_MODE } from "../../resources/uploads.js";

const COPY_BYTES = 1024 * 1024;

interface Upload {
  readonly content: StoredBytes;
  /** Throws if the transform's time is up. */
  checkTime(): void;
}

function writeDraft(draft: string, { content, checkTime }: Upload): void {
  mkdirSync(dirname(draft), { recursive: true });
  const descriptor = openSync(draft, "wx", UPLOAD_MODE);
  try {
    if (!hasUploadMode(fstatSync(descriptor))) {
      throw new ResourceError("unreadable", `${displayPath(dirname(draft))} cannot hold read-only files`);
    }
    const scratch = Buffer.allocUnsafe(Math.min(COPY_BYTES, content.length));
    for (let start = 0; start < content.length; start += COPY_BYTES) {
      writeFileSync(descriptor, loadBytes(sliceOf(content, start, start + COPY_BYTES), scratch));
      checkTime();
    }
    fsyncSync(descriptor);
  } finally {
    closeSync(descriptor);
  }
}

/**
 * The uploads that a transform saves. Each is first copied to a hidden draft beside its place, and gets its name only
 * when all else has been committed. So it appears whole or not at all.
 */
export class PendingUploads {
  /** By real path. */
  private readonly uploads = new Map<string, Upload>();
  private readonly drafts = new Map<string, string>();

  add(path: string, upload: Upload): void {
    this.uploads.set(path, upload);
  }

  writeDrafts(): void {
    for (const [path, upload] of this.uploads) {
      const draft = join(dirname(path), `.pixsl-${randomUUID()}.tmp`);
      this.drafts.set(path, draft);
      try {
        writeDraft(draft, upload);
      } catch (cause) {
        if (!(cause instanceof Error && "syscall" in cause)) throw cause;
        throw new ResourceError(
          "unreadable",
          `${displayPath(path)} cannot be written: ${cause.message}`,
          {},
          { cause },
        );
      }
    }
  }

  publish(): void {
    for (const [path, draft] of this.drafts) {
      renameSync(draft, path);
      this.drafts.delete(path);
    }
  }

  removeDrafts(): void {
    for (const draft of this.drafts.values()) rmSync(draft, { force: true });
  }
}
