// Runs the bundle of `pixsl transform` from the bytecode that the build stored beside it, which saves about 25 ms of a
// short run. Another Node, or other V8 flags, get the same code compiled from its source.
import { createRequire } from "node:module";

// Importing one of Node's modules loads all that it can export, such as the streams behind `fs`. Requiring does not.
const require = createRequire(import.meta.url);
const { readFileSync, writeFileSync }: typeof import("node:fs") = require("node:fs");
const { dirname, join }: typeof import("node:path") = require("node:path");
const { fileURLToPath }: typeof import("node:url") = require("node:url");
const vm: typeof import("node:vm") = require("node:vm");

type Script = InstanceType<typeof vm.Script>;

/** Every run uses these. Any other module is loaded when one of its exports is first used. */
const ALWAYS_USED = /^(node:)?(buffer|fs|module|path|url)$/;
const ENTRY = fileURLToPath(new URL("../bundle/transform.cjs", import.meta.url));
/** V8 checks its own version and flags, but not the machine. */
const STAMP = Buffer.from(`${process.version} ${process.platform} ${process.arch}\n`);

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
  return new vm.Script(source, { filename: file, cachedData });
}

export function storeBytecode(file: string, script: Script): void {
  writeFileSync(`${file}.bytecode`, Buffer.concat([STAMP, script.createCachedData()]));
}

function requireOnUse(name: string): object {
  return new Proxy(
    {},
    {
      get: (_, key) => require(name)[key],
    },
  );
}

function loadChunk(file: string): object {
  const known = loaded.get(file);
  if (known !== undefined) return known;
  const exports = {};
  loaded.set(file, exports);
  const requireFromChunk = (name: string) => {
    if (name.startsWith(".")) return loadChunk(join(dirname(file), name));
    return ALWAYS_USED.test(name) ? require(name) : requireOnUse(name);
  };
  compileChunk(file, storedBytecode(file)).runInThisContext()(exports, requireFromChunk, file);
  return exports;
}

export function loadTransform(): typeof import("../transform.js") {
  return loadChunk(ENTRY) as typeof import("../transform.js");
}
