// Node takes most of a millisecond to load a module, and `pixsl transform` needs some 170. A build script may run it
// for every file, so the build bundles that command and stores its bytecode. Nothing else is bundled.
import { resolve } from "node:path";
import { setFlagsFromString } from "node:v8";
import bundle from "./dist/cli/xml-tools/bundle.cjs";

const escaped = (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, "0")}`;

const bytecode = {
  name: "bytecode",
  generateBundle(_, chunks) {
    for (const chunk of Object.values(chunks)) chunk.code = chunk.code.replace(/[\x80-\uffff]/g, escaped);
  },
  writeBundle({ dir }, chunks) {
    for (const name of Object.keys(chunks)) {
      const file = resolve(dir, name);
      // V8 compiles a function only when it is called, and takes bytecode only under the flags that it was stored with.
      setFlagsFromString("--no-lazy");
      const script = bundle.compileChunk(file, undefined);
      setFlagsFromString("--lazy");
      bundle.storeBytecode(file, script);
    }
  },
};

export default {
  input: "dist/cli/transform.js",
  platform: "node",
  // All that the command always needs stays in one chunk, where V8 can treat its constants as constant.
  preserveEntrySignatures: "allow-extension",
  external: /^[^./](?!:)/,
  plugins: [bytecode],
  output: {
    dir: "dist/cli/bundle",
    format: "cjs",
    strict: true,
    cleanDir: true,
    minify: { compress: false, mangle: false, codegen: { removeWhitespace: false } },
    comments: false,
    dynamicImportInCjs: false,
    entryFileNames: "[name].cjs",
    chunkFileNames: "[name].cjs",
  },
};
