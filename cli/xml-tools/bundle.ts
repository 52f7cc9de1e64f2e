// Runs the bundle of `pixsl transform` from the bytecode that the build stored beside it, which saves about 5% of a
// short run. Another Node, or other V8 flags, get the same code compiled from its source.
import { readFileSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { Script } from "node:vm";

const ENTRY = fileURLToPath(new URL("../bundle/transform.cjs", import.meta.url));
/** V8 checks its own version and flags, but not the machine. */
const STAMP = Buffer.from(`${process.version} ${process.platform} ${process.arch}\n`);

const requirePackage = createRequire(import.meta.url);
const loaded = new Map<string, object>();

export function storedBytecode(file: string): Buffer | undefined {
  try {
    const stored = readFileSync(`${file}.bytecode`);
    return STAMP.equals(stored.subarray(0, STAMP.length)) ? stored.subarray(STAMP.length) : undefined;
  } catch {
    return undefined;
  }
}

export function compileChunk(file: string, cachedData: Buffer | undefined): Script {
  const source = `(function (exports, require, __filename) {${readFileSync(file, "utf8")}\n})`;
  return new Script(source, { filename: file, cachedData });
}

export function storeBytecode(file: string, script: Script): void {
  writeFileSync(`${file}.bytecode`, Buffer.concat([STAMP, script.createCachedData()]));
}

function loadChunk(file: string): object {
  const known = loaded.get(file);
  if (known !== undefined) return known;
  const exports = {};
  loaded.set(file, exports);
  const require = (name: string) =>
    name.startsWith(".") ? loadChunk(join(dirname(file), name)) : requirePackage(name);
  compileChunk(file, storedBytecode(file)).runInThisContext()(exports, require, file);
  return exports;
}

export function loadTransform(): typeof import("../transform.js") {
  return loadChunk(ENTRY) as typeof import("../transform.js");
}
