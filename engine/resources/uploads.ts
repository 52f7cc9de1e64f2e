// The bytes of posted bodies and uploads, wherever they are kept, and the mark by which a saved upload is known.
import { readSync, type Stats, statSync } from "node:fs";
import { takeMemory } from "../memory.js";
import { allocateLocalBytes } from "../platform.js";
import { confine } from "./confinement.js";

/** A part of an open file. The threads of a process share its descriptors, so this can pass to any of them. */
export interface FileRange {
  readonly descriptor: number;
  readonly start: number;
  readonly length: number;
}

/** Few bytes are in memory, and many are in a temporary file. */
export type StoredBytes = Uint8Array | FileRange;

export function sliceOf(bytes: StoredBytes, start: number, end: number): StoredBytes {
  if (bytes instanceof Uint8Array) return bytes.subarray(start, end);
  return { descriptor: bytes.descriptor, start: bytes.start + start, length: Math.min(end, bytes.length) - start };
}

/** The bytes in memory. `scratch` is a buffer that is large enough for them, and that may be overwritten. */
export function loadBytes(bytes: StoredBytes, scratch?: Buffer): Buffer {
  if (bytes instanceof Uint8Array) return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
  if (scratch === undefined) takeMemory(bytes.length);
  const buffer = scratch?.subarray(0, bytes.length) ?? allocateLocalBytes(bytes.length);
  for (let filled = 0; filled < buffer.length; ) {
    const count = readSync(bytes.descriptor, buffer, filled, buffer.length - filled, bytes.start + filled);
    if (count === 0) throw new Error("the temporary file of a posted body is shorter than the body");
    filled += count;
  }
  return buffer;
}

/**
 * An upload is saved read-only, and a read-only file under `AllowWrite` is taken for an upload. That mark appears
 * with the file in one step, holds on every replica, and survives a restart and a backup.
 */
export const UPLOAD_MODE = 0o444;
const WRITE_PERMISSIONS = 0o222;

export const hasUploadMode = ({ mode }: Stats): boolean => (mode & WRITE_PERMISSIONS) === 0;

/** Whether a path leads to a file that `upload:save` has put in one of these folders. */
export function isSavedUpload(path: string, folders: readonly string[]): boolean {
  try {
    if (folders.length === 0 || !hasUploadMode(statSync(path))) return false;
    confine(path, folders, { roots: folders }, "read");
    return true;
  } catch {
    // The file does not exist, or lies outside the folders.
    return false;
  }
}
