import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { loadDocument, parseDocument } from "../../engine/input/parse.js";
import { serializeTree } from "../../engine/output/serialize.js";
import { Resolver } from "../../engine/resources/resolver.js";
import { toText } from "../../engine/xpath/convert.js";
import { evaluateXPath } from "../../engine/xpath/standalone.js";
import { makeFolder } from "./site.js";

export function markupOf(document) {
  return serializeTree(document, { method: "xml", omitXmlDeclaration: true, encoding: "UTF-8" }).text.trimEnd();
}

function observed(read, { policy, watchdog }) {
  const warnings = [];
  const resolver = new Resolver({ roots: [], ...policy });
  const document = read({ resolver, watchdog, onMessage: (message) => warnings.push(message) });
  return {
    document,
    warnings,
    resolver,
    get markup() {
      return markupOf(document);
    },
    /** The string value of an XPath expression. */
    value: (expression) => toText(evaluateXPath(expression, document.root)),
  };
}

/** Parses text or bytes. The options are input options, and `policy`, `watchdog` and `charset`. */
export function parse(content, { policy, watchdog, charset, ...options } = {}) {
  const input = typeof content === "string" ? { uri: "", text: content } : { uri: "", bytes: content, charset };
  return observed((environment) => parseDocument(input, options, environment), { policy, watchdog });
}

/** Writes files and parses the first. Reads are confined to their folder, or to its subfolder `root`. */
export function parseFiles(files, { root = ".", catalogs = [], entities, ...options } = {}) {
  const folder = makeFolder(files);
  const inFolder = (name) => join(folder, name);
  const uri = pathToFileURL(inFolder(Object.keys(files)[0])).href;
  const all = { ...options, catalogs: catalogs.map(inFolder), entities: entities && inFolder(entities) };
  const result = observed((environment) => loadDocument(uri, all, environment), {
    policy: { roots: [inFolder(root)] },
  });
  return Object.assign(result, { folder });
}
