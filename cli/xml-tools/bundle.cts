// Runs the bundle of `pixsl transform` from the bytecode that the build stored beside it, which saves about 25 ms of a
// short run. Another Node, or other V8 flags, get the same code compiled from its source.
import fs = require("node:fs");
import path = require("node:path");
import vm = require("node:vm");

type Command = typeof import("../transform.js", { with: { "resolution-mode": "import" }});

/** Every run uses these. Any other module is loaded when one of its exports is first used. */
const ALWAYS_USED = /^(node:)?(buffer|fs|module|path|url)$/;
const ENTRY = path.join(__dirname, "../bundle/transform.cjs");
/** V8 checks its own version and flags, but not the machine. */
const STAMP = Buffer.from(`${process.version} ${process.platform} ${process.arch}\n`);

const loaded = new Map<string, object>();

function storedBytecode(file: string): Buffer | undefined {
  try {
    const stored = fs.readFileSync(`${file}.bytecode`);
    return STAMP.equals(stored.subarray(0, STAMP.length)) ? stored.subarray(STAMP.length) : undefined;
  } catch {
    return undefined;
  }
}

/** The build writes chunks in ASCII, which needs no decoding. */
function compileChunk(file: string, cachedData: Buffer | undefined): vm.Script {
  const source = `(function (exports, require, __filename) {${fs.readFileSync(file, "latin1")}\n})`;
  return new vm.Script(source, { filename: file, cachedData });
}

function storeBytecode(file: string, script: vm.Script): void {
  fs.writeFileSync(`${file}.bytecode`, Buffer.concat([STAMP, script.createCachedData()]));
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
    if (name.startsWith(".")) return loadChunk(path.join(path.dirname(file), name));
    return ALWAYS_USED.test(name) ? require(name) : requireOnUse(name);
  };
  compileChunk(file, storedBytecode(file)).runInThisContext()(exports, requireFromChunk, file);
  return exports;
}

function loadTransform(): Command {
  return loadChunk(ENTRY) as Command;
}

export = { compileChunk, loadTransform, storeBytecode, storedBytecode };
