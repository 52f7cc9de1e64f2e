// Bundles `pixsl/browser`: the engine as it is, except for the few modules that tie it to Node.
import { fileURLToPath } from "node:url";

const pathOf = (name) => fileURLToPath(new URL(name, import.meta.url));

const REPLACEMENTS = new Map([
  [pathOf("../engine/platform.ts"), pathOf("engine/platform.ts")],
  [pathOf("../engine/encoding/index.ts"), pathOf("engine/encodings.ts")],
  [pathOf("../engine/encoding/built-in.ts"), pathOf("engine/encodings.ts")],
  [pathOf("../engine/xml/input-text.ts"), pathOf("engine/input-text.ts")],
  [pathOf("../engine/input/parse.ts"), pathOf("engine/parse.ts")],
  [pathOf("../engine/extensions/built-in.ts"), pathOf("engine/extensions.ts")],
]);

const replaceModules = {
  name: "replace-modules",
  async resolveId(source, importer) {
    if (source.startsWith("node:")) this.error(`${importer} is in the browser's bundle, so it cannot import ${source}`);
    return REPLACEMENTS.get((await this.resolve(source, importer))?.id);
  },
};

/** A classic script is read in the encoding of its page, so only ASCII is safe. */
const escapeToAscii = {
  name: "escape-to-ascii",
  generateBundle(_, chunks) {
    const escapeUnit = (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, "0")}`;
    for (const chunk of Object.values(chunks)) chunk.code = chunk.code.replace(/[\u0080-\uffff]/g, escapeUnit);
  },
};

export default {
  input: pathOf("main.ts"),
  platform: "browser",
  tsconfig: pathOf("../tsconfig.json"),
  plugins: [replaceModules, escapeToAscii],
  output: { file: pathOf("../dist/browser/xslt-processor.js"), format: "iife", strict: true, minify: true },
};
