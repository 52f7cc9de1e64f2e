import { resolve } from "node:path";
import type { AccessPolicy } from "../../engine/resources/policy.js";
import { XPathParameter } from "../../engine/xslt/api.js";
import { type CommandLine, describeFlags, type Flag, UsageError } from "./flags.js";
import { READING_FLAGS, readingPolicy } from "./reading.js";

export const TRANSFORM_FLAGS = {
  output: { values: "FILE", aliases: ["o"], help: "write the result there; further documents go beside it" },
  noout: { help: "do not print the result" },
  param: { values: "NAME XPATH", help: "set a parameter to the value of an expression" },
  stringparam: { values: "NAME TEXT", help: "set a parameter to a string" },
  ...READING_FLAGS,
  xincludestyle: { help: "replace xi:include elements in the stylesheet" },
  nowrite: { help: "write no file" },
  nomkdir: { help: "make no folder" },
  writesubtree: { values: "FOLDER", help: "write files only under this folder" },
  maxdepth: { values: "N", help: "how deep templates may nest (default 3000)" },
  engine: { values: "NAME", help: '"saxon" runs XSLT 3.0 on SaxonJS (default "pixsl")' },
  timing: { help: "report the time of each step" },
  profile: { aliases: ["norman"], help: "report the calls and time of each template" },
  verbose: { aliases: ["v"], help: "report each template and instruction as it starts" },
  "load-trace": { help: "report each file that is read" },
  debug: { help: "print the result as an outline of its nodes" },
  "print-code": { help: "print the JavaScript that the stylesheet compiles to" },
  version: { aliases: ["V"], help: "print the version" },
  help: { aliases: ["h"], help: "print this help" },
  maxvars: { values: "N" },
  maxparserdepth: { values: "N" },
} satisfies Record<string, Flag>;

export type TransformLine = CommandLine<keyof typeof TRANSFORM_FLAGS>;

export const TRANSFORM_HELP = `Usage: pixsl transform [options] stylesheet file...
       pixsl transform [options] file...

Applies a stylesheet to each file, with the options and exit codes of xsltproc. With no stylesheet,
each file's xml-stylesheet instruction names one. The file "-" is standard input.

Options:
${describeFlags(TRANSFORM_FLAGS)}
`;

export function transformPolicy(line: TransformLine): AccessPolicy {
  const subtree = line.last("writesubtree");
  const writeRoots = subtree === undefined ? "anywhere" : [resolve(subtree)];
  return { ...readingPolicy(line), writeRoots: line.has("nowrite") ? [] : writeRoots };
}

/** Of two with one name, the later counts. */
export function parametersOf({ given }: TransformLine): Map<string, string | XPathParameter> {
  const params = new Map<string, string | XPathParameter>();
  for (const {
    name: option,
    values: [name, value],
  } of given) {
    if (option === "param") params.set(name, new XPathParameter(value));
    else if (option === "stringparam") params.set(name, value);
  }
  return params;
}

export function maxDepthOf(line: TransformLine): number | undefined {
  const depth = line.last("maxdepth");
  if (depth !== undefined && !/^[1-9]\d*$/.test(depth))
    throw new UsageError(`--maxdepth takes a number, not "${depth}"`);
  return depth === undefined ? undefined : Number(depth);
}

export function usesSaxon(line: TransformLine): boolean {
  const engine = line.last("engine") ?? "pixsl";
  if (engine !== "pixsl" && engine !== "saxon") throw new UsageError(`--engine takes pixsl or saxon, not "${engine}"`);
  return engine === "saxon";
}
