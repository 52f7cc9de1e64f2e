#!/usr/bin/env node
// Each command is loaded only when it is asked for: a build script may run `pixsl transform` thousands of times.
// That command needs no ES module, and starting as CommonJS spares it their loader.
import bundle = require("./xml-tools/bundle.cjs");

async function main(words: string[]): Promise<void> {
  const [command, ...args] = words[0] === "help" ? [words[1], "--help"] : words;
  // These two read their own flags, which are xsltproc's and do not fit commander.
  if (command === "transform") {
    const code = await bundle.loadTransform().transform(args);
    // Its result is written by now. Once its messages are too, exiting spares it Node's slow tidying of the heap.
    process.stderr.write("", () => process.exit(code));
  } else if (command === "xpath") process.exitCode = await (await import("./xpath.js")).xpath(args);
  else process.exitCode = await (await import("./program.js")).run(words);
}

main(process.argv.slice(2));
