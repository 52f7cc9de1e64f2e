import {
  appendFileSync,
  chmodSync,
  closeSync,
  constants,
  fstatSync,
  mkdirSync,
  openSync,
  readdirSync,
  readSync,
  renameSync,
  rmSync,
  type Stats,
  statSync,
  writeFileSync,
} from "node:fs";
import { dirname, join } from "node:path";
import { displayPath, PixslError, ResourceError } from "../errors.js";
import { takeMemory } from "../memory.js";
import { allocateLocalBytes } from "../platform.js";
import { confine } from "./confinement.js";
import { UNSETTLED, type Version } from "./dependencies.js";
import { type AccessPolicy, DEFAULT_MAX_SIZE, tooLarge } from "./policy.js";

/** The path was just resolved, so a link in its place is an attack; and a named pipe must not block the thread. */
const CONFINED_READ = constants.O_RDONLY | (constants.O_NOFOLLOW ?? 0) | (constants.O_NONBLOCK ?? 0);
const ABSENT = new Set(["ENOENT", "ENOTDIR", "ENAMETOOLONG"]);

function errorOf(error: unknown, path: string, verb: "read" | "written"): PixslError {
  if (error instanceof PixslError) return error;
  const { code = "", message } = error as NodeJS.ErrnoException;
  if (verb === "read" && ABSENT.has(code)) return new ResourceError("missing", `${displayPath(path)} does not exist`);
  const cause = /^\w+: ([^,]+)/.exec(message)?.[1] ?? message;
  return new ResourceError("unreadable", `${displayPath(path)} cannot be ${verb}: ${cause}`, {}, { cause: error });
}

function checkFile(stats: Stats, path: string, policy: AccessPolicy, length = stats.size): void {
  if (stats.isDirectory() || (!stats.isFile() && policy.roots !== "anywhere")) {
    throw new ResourceError("missing", `${displayPath(path)} is not a file`);
  }
  const maxSize = policy.maxSize ?? DEFAULT_MAX_SIZE;
  if (length > maxSize) throw tooLarge(displayPath(path), maxSize);
}

/**
 * A second edit within one tick of the file system's clock leaves the times as they are. So a file that
 * has only just changed gets a stamp that matches nothing. A time in whole seconds shows a coarse clock.
 */
export function versionOf(stats: Stats): Version {
  const { dev, ino, size, mtimeMs, ctimeMs } = stats;
  const tick = ctimeMs % 1000 === 0 ? 2000 : 20;
  const settled = Math.abs(Date.now() - ctimeMs) > tick;
  return { stamp: settled ? `${dev} ${ino} ${size} ${mtimeMs} ${ctimeMs}` : UNSETTLED, modified: mtimeMs, size };
}

function readKnownSize(descriptor: number, size: number): Buffer {
  takeMemory(size);
  const bytes = allocateLocalBytes(size);
  let length = 0;
  while (length < size) {
    const count = readSync(descriptor, bytes, length, size - length, null);
    if (count === 0) return bytes.subarray(0, length);
    length += count;
  }
  return bytes;
}

/** For pipes and devices, which report no size. */
function readToEnd(descriptor: number, path: string, maxSize: number): Buffer {
  const chunkSize = 65_536;
  const chunks: Buffer[] = [];
  for (let length = 0; length === chunks.length * chunkSize; ) {
    const chunk = readKnownSize(descriptor, chunkSize);
    chunks.push(chunk);
    length += chunk.length;
    if (length > maxSize) throw tooLarge(displayPath(path), maxSize);
  }
  return Buffer.concat(chunks);
}

/** The version is taken before the bytes, from the open file, so an edit during the read outdates it. */
export function readFile(
  path: string,
  policy: AccessPolicy,
  atMost = Number.POSITIVE_INFINITY,
): { bytes: Buffer; version: Version } {
  let descriptor: number | undefined;
  try {
    const real = confine(path, policy.roots, policy, "read");
    descriptor = openSync(real, policy.roots === "anywhere" ? constants.O_RDONLY : CONFINED_READ);
    const stats = fstatSync(descriptor);
    const length = Math.min(stats.size, atMost);
    checkFile(stats, path, policy, length);
    const version = versionOf(stats);
    if (stats.isFile() && stats.size > 0) return { bytes: readKnownSize(descriptor, length), version };
    return { bytes: readToEnd(descriptor, path, policy.maxSize ?? DEFAULT_MAX_SIZE), version };
  } catch (error) {
    throw errorOf(error, path, "read");
  } finally {
    if (descriptor !== undefined) closeSync(descriptor);
  }
}

/** The version that `readFile` would find. It fails in the same ways. */
export function inspectFile(path: string, policy: AccessPolicy): Version {
  try {
    const stats = statSync(confine(path, policy.roots, policy, "read"));
    checkFile(stats, path, policy);
    return versionOf(stats);
  } catch (error) {
    throw errorOf(error, path, "read");
  }
}

/** The version of a folder, or of a file that is listed and not read, whatever its size. */
export function inspectEntry(path: string, policy: AccessPolicy): Version {
  try {
    return versionOf(statSync(confine(path, policy.roots, policy, "read")));
  } catch (error) {
    throw errorOf(error, path, "read");
  }
}

/** The names of the files in a folder, and of its symbolic links, in no order. */
export function listFolder(path: string, policy: AccessPolicy): string[] {
  try {
    const entries = readdirSync(confine(path, policy.roots, policy, "read"), { withFileTypes: true });
    return entries.filter((entry) => entry.isFile() || entry.isSymbolicLink()).map(({ name }) => name);
  } catch (error) {
    throw errorOf(error, path, "read");
  }
}

/** Whether a path still leads to the very file that had this stamp, unchanged, or still to none. */
export function hasStamp(path: string, stamp: string): boolean {
  try {
    const stats = statSync(path, { throwIfNoEntry: false });
    return stats === undefined ? stamp === "missing" : stamp !== UNSETTLED && versionOf(stats).stamp === stamp;
  } catch {
    return false;
  }
}

function replace(path: string, bytes: Uint8Array, mode: number | undefined): void {
  const draft = join(dirname(path), `.pixsl-${process.pid}-${Math.random().toString(36).slice(2)}.tmp`);
  try {
    writeFileSync(draft, bytes, { flag: "wx" });
    if (mode !== undefined) chmodSync(draft, mode);
    renameSync(draft, path);
  } catch (error) {
    rmSync(draft, { force: true });
    throw error;
  }
}

const CONFINED_APPEND = constants.O_WRONLY | constants.O_CREAT | constants.O_APPEND | (constants.O_NOFOLLOW ?? 0);

/** Writes to a real path, making its folders. A reader sees the old file or the new one, never a part. */
export function writeFile(path: string, bytes: Uint8Array, append: boolean): void {
  try {
    mkdirSync(dirname(path), { recursive: true });
    const existing = statSync(path, { throwIfNoEntry: false });
    if (existing !== undefined && !existing.isFile()) writeFileSync(path, bytes);
    else if (append) appendTo(path, bytes);
    else replace(path, bytes, existing?.mode);
  } catch (error) {
    throw errorOf(error, path, "written");
  }
}

function appendTo(path: string, bytes: Uint8Array): void {
  const descriptor = openSync(path, CONFINED_APPEND);
  try {
    appendFileSync(descriptor, bytes);
  } finally {
    closeSync(descriptor);
  }
}
