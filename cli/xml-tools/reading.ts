import { constants } from "node:buffer";
import { delimiter, resolve } from "node:path";
import { buffer } from "node:stream/consumers";
import { pathToFileURL } from "node:url";
import type { Environment } from "../../engine/environment.js";
import { loadDocument, parseDocument } from "../../engine/input/parse.js";
import { settle } from "../../engine/resources/network/settle.js";
import type { AccessPolicy, Purpose } from "../../engine/resources/policy.js";
import { environmentCatalogs, xmlCatalogFiles } from "../../engine/xml/catalog/catalogs.js";
import type { InputOptions } from "../../engine/xml/input-options.js";
import type { XmlDocument } from "../../engine/xml/tree.js";
import type { CommandLine, Flag } from "./flags.js";

/** The options that say how documents are read. */
export const READING_FLAGS = {
  html: { help: "the files are HTML" },
  docbook: { help: "the files are DocBook SGML" },
  json: { help: "the files are JSON, seen as the XML of json-to-xml" },
  encoding: { values: "NAME", help: "the encoding of the files, whatever they say" },
  recover: { help: "repair broken XML as feed readers do, with a warning each time" },
  huge: { help: "lift the limits on nesting, long values and entity expansion" },
  xinclude: { help: "replace xi:include elements" },
  valid: { aliases: ["validate"], help: "refuse a file that its DTD does not allow" },
  novalid: { help: "do not read external DTDs" },
  nodtdattr: { help: "do not add the DTD's default attributes" },
  catalogs: { help: "use the catalogs of SGML_CATALOG_FILES too" },
  path: { values: "FOLDERS", help: "where to look for files that are not found" },
  nonet: { help: "fetch nothing from the network" },
} satisfies Record<string, Flag>;

type ReadingLine = Pick<CommandLine<keyof typeof READING_FLAGS>, "has" | "all" | "last">;

/** A command's user chose the input, so only what a string can hold limits its size. */
export const MAX_SIZE = constants.MAX_STRING_LENGTH;

/** As in xsltproc, any local file may be read. */
export function readingPolicy(line: ReadingLine): AccessPolicy {
  const folders = line.all("path").flatMap((list) => list.split(new RegExp(`[\\s${delimiter}]`)));
  return {
    roots: "anywhere",
    origins: line.has("nonet") ? [] : "anywhere",
    searchPaths: folders.filter(Boolean).map((folder) => resolve(folder)),
    maxSize: MAX_SIZE,
  };
}

/** How every file is read: stylesheets and those of `document()` too. */
export function commonInput(line: ReadingLine): InputOptions {
  return {
    loadDtd: !line.has("novalid"),
    defaultAttributes: !line.has("nodtdattr"),
    recover: line.has("recover"),
    huge: line.has("huge"),
    catalogs: line.has("catalogs") ? environmentCatalogs() : xmlCatalogFiles(),
  };
}

/** How the files on the command line are read. */
export function sourceInput(line: ReadingLine): InputOptions {
  return {
    ...commonInput(line),
    format: (["html", "docbook", "json"] as const).find((format) => line.has(format)),
    encoding: line.last("encoding"),
    xinclude: line.has("xinclude"),
    validate: line.has("valid"),
  };
}

/** The URI of a path or URL on the command line. */
export function uriOfOperand(operand: string): string {
  return /^(file:|https?:\/\/)/i.test(operand) ? operand : pathToFileURL(operand).href;
}

let standardInput: Promise<Buffer> | undefined;

/** Parses a file, a URL, or standard input for `-`. */
export async function readOperand(
  operand: string,
  options: InputOptions,
  environment: Environment,
  purpose: Purpose = "source",
): Promise<XmlDocument> {
  const uri = uriOfOperand(operand);
  if (operand === "-") standardInput ??= buffer(process.stdin);
  const bytes = operand === "-" ? await standardInput : undefined;
  return settle(environment, (settled) =>
    bytes === undefined
      ? loadDocument(uri, options, settled, purpose)
      : parseDocument({ uri, bytes }, options, settled),
  );
}
