import { createHash } from "node:crypto";
import { closeSync, openSync, readFileSync, readSync } from "node:fs";

export const MANIFEST_NAME = ".pixsl-build.json";

export interface WrittenFile {
  /** The site's path that it was written for. */
  readonly from: string;
  /** By this, a later build tells whether somebody has put another file in its place. */
  readonly sha256: string;
}

/** The files that builds have written in a folder, by their paths there. */
export type Manifest = Map<string, WrittenFile>;

const isWrittenFile = (value: Partial<WrittenFile> | null) =>
  typeof value?.from === "string" && typeof value.sha256 === "string";

/** A manifest that is missing or damaged lists nothing, so that nothing is removed by it. */
export function readManifest(file: string): Manifest {
  try {
    const entries = Object.entries<WrittenFile>(JSON.parse(readFileSync(file, "utf8")));
    return new Map(entries.filter(([, value]) => isWrittenFile(value)));
  } catch {
    return new Map();
  }
}

export function manifestText(manifest: Manifest): string {
  const sorted = [...manifest].sort(([a], [b]) => (a < b ? -1 : 1));
  return `${JSON.stringify(Object.fromEntries(sorted), null, 1)}\n`;
}

const piece = Buffer.allocUnsafe(256 * 1024);

export function sha256Of(file: string): string {
  const digest = createHash("sha256");
  const descriptor = openSync(file, "r");
  try {
    for (let size = readSync(descriptor, piece); size > 0; size = readSync(descriptor, piece)) {
      digest.update(piece.subarray(0, size));
    }
    return digest.digest("base64url");
  } finally {
    closeSync(descriptor);
  }
}
