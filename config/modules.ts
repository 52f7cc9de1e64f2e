import { hash } from "node:crypto";
import { existsSync, readFileSync, statSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { resolvePath } from "./option-types.js";

/** Finds a package's file as `import` would from a module in `folder`. Node's own function cannot start elsewhere. */
async function findPackage(specifier: string, folder: string): Promise<string | undefined> {
  const { resolve } = await import("import-meta-resolve");
  const parent = join(folder, "config");
  try {
    const file = fileURLToPath(resolve(specifier, pathToFileURL(parent).href));
    if (statSync(file, { throwIfNoEntry: false })?.isFile()) return file;
  } catch {
    // `require` gets its turn: it also finds a package that offers only `require`, and a path with no extension.
  }
  try {
    return createRequire(parent).resolve(specifier);
  } catch {
    return undefined;
  }
}

/** A package that is not installed can still import itself by name, if it has `exports`. */
async function entryOfFolder(folder: string): Promise<string | undefined> {
  const manifest = join(folder, "package.json");
  if (!existsSync(manifest)) return undefined;
  const { name, exports } = JSON.parse(readFileSync(manifest, "utf8"));
  if (typeof exports === "string") return join(folder, exports);
  return findPackage(exports && name ? name : `${folder}/`, folder);
}

/** Finds the file of a module's path, a package's name or a package's folder, as seen from `folder`. */
export async function findModule(specifier: string, folder: string): Promise<string> {
  const path = resolvePath(folder, specifier);
  if (statSync(path, { throwIfNoEntry: false })?.isFile()) return path;
  const installed = /^[./\\]/.test(specifier) ? undefined : await findPackage(specifier, folder);
  const file = installed ?? (await entryOfFolder(path));
  if (file !== undefined) return file;
  throw new Error(`"${specifier}" is neither a file nor an installed package, seen from ${folder}`);
}

/** The URL by which to import a module. It changes with the file's bytes, so that a reload runs the new code. */
export function moduleUrl(file: string): string {
  return `${pathToFileURL(file).href}?version=${hash("sha1", readFileSync(file))}`;
}
