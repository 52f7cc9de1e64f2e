// Node takes most of a millisecond to load a module, and `pixsl transform` needs some 170. A build script may run it
// for every file, so the build bundles that command and stores its bytecode. Nothing else is bundled.
import { createRequire } from "node:module";
import { resolve } from "node:path";
import bundle from "./dist/cli/xml-tools/bundle.cjs";

const require = createRequire(import.meta.url);
const SAMPLE_RUN = ["--noout", "--nonet", "scripts/sample/page.xsl", "scripts/sample/book.xml"];

const escaped = (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, "0")}`;

const bytecode = {
  name: "bytecode",
  generateBundle(_, chunks) {
    for (const chunk of Object.values(chunks)) chunk.code = chunk.code.replace(/[\x80-\uffff]/g, escaped);
  },
  // V8 compiles a function when it is first called. Storing only those that a usual run calls is quicker than storing all.
  async writeBundle({ dir }) {
    const file = resolve(dir, "transform.cjs");
    const script = bundle.compileChunk(file, undefined);
    const command = {};
    // V8 takes bytecode only under the flags that it was stored with, so this run must not change them.
    script.runInThisContext()(
      command,
      (name) => (name === "node:v8" ? { setFlagsFromString() {} } : require(name)),
      file,
    );
    if ((await command.transform(SAMPLE_RUN)) !== 0) throw new Error("the sample run of the bundle failed");
    bundle.storeBytecode(file, script);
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
