import { hash } from "node:crypto";
import { existsSync, readFileSync, statSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { resolvePath } from "./option-types.js";

/** The target that `import` would take from an entry of a package's `exports`. */
function importTarget(entry: unknown): string | undefined {
  if (typeof entry !== "object" || entry === null) return typeof entry === "string" ? entry : undefined;
  const met = Object.entries(entry).filter(([condition]) => /^(?:node|import|default|\d+)$/.test(condition));
  return met.map(([, target]) => importTarget(target)).find(Boolean);
}

/** Node can resolve from another folder only as `require` does, which misses a package that offers only `import`. */
function findPackage(specifier: string, folder: string): string | undefined {
  const { resolve } = createRequire(join(folder, "config"));
  const [, name = "", subpath = ""] = /^((?:@[^/]+\/)?[^/]+)(.*)$/.exec(specifier) ?? [];
  const manifest = (resolve.paths(specifier) ?? []).map((path) => join(path, name, "package.json")).find(existsSync);
  if (manifest === undefined) return undefined;
  const { exports } = JSON.parse(readFileSync(manifest, "utf8"));
  const target = importTarget(exports?.[`.${subpath}`] ?? (subpath === "" ? exports : undefined));
  return target === undefined ? resolve(specifier) : join(manifest, "..", target);
}

/** The file of a module path or package name, as seen from a folder. */
export function findModule(specifier: string, folder: string): string {
  const path = resolvePath(folder, specifier);
  if (statSync(path, { throwIfNoEntry: false })?.isFile()) return path;
  const file = /^[./\\]/.test(specifier) ? undefined : findPackage(specifier, folder);
  if (file !== undefined) return file;
  if (existsSync(join(path, "package.json"))) return findEntry(path);
  throw new Error(`"${specifier}" is neither a file nor an installed package, seen from ${folder}`);
}

function findEntry(folder: string): string {
  const { exports, main = "index.js" } = JSON.parse(readFileSync(join(folder, "package.json"), "utf8"));
  return join(folder, importTarget(exports?.["."] ?? exports) ?? main);
}

/** The URL by which to import a module. It changes with the file's bytes, so that a reload runs the new code. */
export function moduleUrl(file: string): string {
  return `${pathToFileURL(file).href}?version=${hash("sha1", readFileSync(file))}`;
}
