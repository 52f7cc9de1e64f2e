import { mkdirSync, mkdtempSync, realpathSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { pathToFileURL } from "node:url";
import { onTestFinished } from "vitest";
import { Resolver } from "../../engine/resources/resolver.js";
import { loadDocument, parseDocument } from "../../engine/xml/parse.js";

/** A folder of files that lasts for one test, with an environment that may read it and write to its `out`. */
export function workspace(files = {}, policy = {}) {
  const folder = realpathSync(mkdtempSync(join(tmpdir(), "pixsl-test-")));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  const path = (name) => join(folder, name);
  const uri = (name) => pathToFileURL(path(name)).href;
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(path(name)), { recursive: true });
    writeFileSync(path(name), content);
  }
  const messages = [];
  const resolver = new Resolver({ roots: [folder], writeRoots: [path("out")], hideDotfiles: true, ...policy });
  const environment = { resolver, onMessage: (message) => messages.push(message) };
  return {
    path,
    uri,
    messages,
    environment,
    load: (name) => loadDocument(uri(name), {}, environment),
    parse: (text, name = "source.xml") => parseDocument({ uri: uri(name), text }, {}, environment),
  };
}

export function thrownBy(work) {
  try {
    work();
  } catch (error) {
    return error;
  }
  throw new Error("nothing was thrown");
}
