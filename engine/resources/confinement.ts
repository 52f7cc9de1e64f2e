import { realpathSync } from "node:fs";
import { basename, dirname, join, sep } from "node:path";
import { fileURLToPath } from "node:url";
import { displayPath, ResourceError } from "../errors.js";
import type { AccessPolicy } from "./policy.js";

/** The path of a `file:` URI. An encoded separator, a NUL or a host makes it no path at all. */
export function pathOf(uri: string): string {
  try {
    const path = fileURLToPath(uri);
    if (!path.includes("\0")) return path;
  } catch {
    // Refused below, like a NUL.
  }
  throw new ResourceError("denied", `${uri} is not the address of a local file`);
}

/** A path with its symbolic links resolved, as far as it exists. */
export function realLocation(path: string): string {
  const absent: string[] = [];
  for (let at = path; ; at = dirname(at)) {
    try {
      const real = realpathSync.native(at);
      return absent.length === 0 ? real : join(real, absent.reverse().join(sep));
    } catch {
      if (dirname(at) === at) return path;
      absent.push(basename(at));
    }
  }
}

/** The part of `path` below `root`, if it is there. */
function below(root: string, path: string): string | undefined {
  if (!path.startsWith(root)) return undefined;
  const rest = path.slice(root.length);
  return rest === "" || rest.startsWith(sep) || root.endsWith(sep) ? rest : undefined;
}

/** A name that starts with a dot, other than `.well-known`, stands in the path. */
export function hasDotfile(path: string): boolean {
  return /(?:^|[/\\])\.(?!well-known(?:[/\\]|$))/.test(path);
}

/** For so long, the links in a list of paths are taken to lead where they did. */
const LOCATIONS_TRUSTED_MS = 100;
const locations = new WeakMap<readonly string[], { readonly real: readonly string[]; readonly until: number }>();

/** A protected file may be replaced by a link, as mounted secrets are. Following each for every read is slow. */
function currentLocations(files: readonly string[]): readonly string[] {
  const known = locations.get(files);
  if (known?.real.length === files.length && performance.now() < known.until) return known.real;
  const real = files.map(realLocation);
  locations.set(files, { real, until: performance.now() + LOCATIONS_TRUSTED_MS });
  return real;
}

function isProtected(real: string, { hiddenEnding, protectedFiles }: AccessPolicy): boolean {
  if (hiddenEnding !== undefined && real.toLowerCase().endsWith(hiddenEnding)) return true;
  if (protectedFiles === undefined) return false;
  return protectedFiles.includes(real) || currentLocations(protectedFiles).includes(real);
}

/** Longer than any system allows. Such a path is not worth a system call for each of its parts. */
const MAX_PATH_LENGTH = 4096;

/**
 * The real path of a file that lies inside `roots` and that the policy does not hide.
 * A refusal reads the same whether or not the file exists.
 */
export function confine(
  path: string,
  roots: readonly string[] | "anywhere",
  policy: AccessPolicy,
  verb: "read" | "written",
): string {
  if (path.length > MAX_PATH_LENGTH)
    throw new ResourceError("denied", `a path of ${path.length} characters is too long`);
  if (roots === "anywhere" && verb === "read") return path;
  const real = realLocation(path);
  if (roots === "anywhere") return real;

  let refusal = `is outside the folders that may be ${verb}`;
  const admits = (root: string): boolean => {
    const rest = below(root, real);
    if (rest === undefined) return false;
    if (!policy.hideDotfiles || !hasDotfile(rest)) return true;
    refusal = `is a dotfile, which may not be ${verb}`;
    return false;
  };
  // A root that a real path starts with is itself real, so the first pass needs no system call.
  if (roots.some(admits) || roots.some((root) => admits(realLocation(root)))) {
    if (!isProtected(real, policy)) return real;
    refusal = `belongs to the server, and may not be ${verb}`;
  }
  throw new ResourceError("denied", `${displayPath(path)} ${refusal}`);
}
