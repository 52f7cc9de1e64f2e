// SaxonJS takes up to a minute or more to compile a large stylesheet, so the compiled form is kept across starts.
import { randomUUID } from "node:crypto";
import {
  lstatSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  utimesSync,
  writeFileSync,
} from "node:fs";
import { homedir, tmpdir } from "node:os";
import { join } from "node:path";

const MAX_BYTES = 256 * 2 ** 20;
const ACCESS_BY_OTHERS = 0o077;

/** The cache only saves time, so a full disk or a read-only home is no reason to fail. */
function ignoringSystemErrors<Result>(work: () => Result): Result | undefined {
  try {
    return work();
  } catch (error) {
    if (error instanceof Error && "syscall" in error) return undefined;
    throw error;
  }
}

/** A compiled stylesheet is a program, so it is read only from a folder that no other user can write to. */
function makePrivate(folder: string): string | undefined {
  mkdirSync(folder, { recursive: true, mode: 0o700 });
  const stats = lstatSync(folder);
  // Windows has no user IDs or modes, and keeps a user's folders private by itself.
  const isOwn = process.getuid === undefined || (stats.uid === process.getuid() && !(stats.mode & ACCESS_BY_OTHERS));
  return stats.isDirectory() && isOwn ? folder : undefined;
}

function findFolder(): string | undefined {
  // systemd sets CACHE_DIRECTORY for a unit that has CacheDirectory=.
  const { CACHE_DIRECTORY, XDG_CACHE_HOME } = process.env;
  const inHome = () => makePrivate(join(CACHE_DIRECTORY || XDG_CACHE_HOME || join(homedir(), ".cache"), "pixsl-xslt3"));
  const inTemp = () => makePrivate(join(tmpdir(), `pixsl-xslt3-${process.getuid?.() ?? "cache"}`));
  return ignoringSystemErrors(inHome) ?? ignoringSystemErrors(inTemp);
}

/** Removes the files that were used longest ago, until the rest fit. */
function prune(folder: string): void {
  const files = readdirSync(folder).map((name) => ({ path: join(folder, name), stats: lstatSync(join(folder, name)) }));
  let total = 0;
  for (const { path, stats } of files.sort((a, b) => b.stats.mtimeMs - a.stats.mtimeMs)) {
    total += stats.size;
    if (total > MAX_BYTES) rmSync(path, { force: true });
  }
}

function read(file: string): string | undefined {
  const json = readFileSync(file, "utf8");
  utimesSync(file, new Date(), new Date());
  try {
    JSON.parse(json);
    return json;
  } catch {
    // A crash of the machine can leave a file that is cut short.
    return undefined;
  }
}

function write(folder: string, file: string, json: string): void {
  // Renaming is atomic, so another process never reads half a file.
  const draft = join(folder, `${randomUUID()}.tmp`);
  writeFileSync(draft, json, { mode: 0o600 });
  renameSync(draft, file);
  prune(folder);
}

/** The JSON that is stored under `key`, which must be a hash of all that `compile` depends on; or else a new one. */
export function cachedOnDisk(key: string, compile: () => string): string {
  const folder = findFolder();
  if (folder === undefined) return compile();
  const file = join(folder, `${key}.json`);
  const stored = ignoringSystemErrors(() => read(file));
  if (stored !== undefined) return stored;
  const json = compile();
  ignoringSystemErrors(() => write(folder, file, json));
  return json;
}
