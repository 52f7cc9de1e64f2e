import { spawnSync } from "node:child_process";
import { hash } from "node:crypto";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import type { Environment } from "../environment.js";
import { LimitError, PixslError, StylesheetError } from "../errors.js";
import type { XmlNode } from "../xml/tree.js";
import type { ProgramOptions } from "../xslt/api.js";
import { cachedOnDisk } from "./disk-cache.js";
import { Modules } from "./modules.js";
import { findCompiler, saxonVersions } from "./saxon-js.js";

export const COMPILE_LIMIT_SECONDS = 300;

const REPORT = /^Error (\S+?)(?: on line (\d+) in (\S+))?:\n\s*([\s\S]*)/m;
const IN_XPATH = /^Static error in XPath on line (\d+) in (\S+) \{([\s\S]*)\}: ([\s\S]*)/;

/** Turns what the compiler printed into an error with a file and line. */
function errorIn(report: string, modules: Modules): PixslError {
  const text = report.replace(/\s*Failed to compile stylesheet\s*$/, "");
  const [, code, line, module, cause = text.trim() || "SaxonJS's compiler stopped"] = REPORT.exec(text) ?? [];
  const inXPath = IN_XPATH.exec(cause);
  const reason = inXPath === null ? cause : `${inXPath[4]} in the expression "${inXPath[3]}"`;
  const location = modules.locate(inXPath?.[2] ?? module, inXPath?.[1] ?? line);
  return new PixslError(code === undefined ? reason : `${reason} (${code})`, location);
}

/** Runs the xslt3 command, which is the one way that SaxonJS offers to get a form that can be run many times. */
function runCompiler(compiler: string, main: string, modules: Modules): string {
  for (const [address, text] of modules.copies) writeFileSync(new URL(address), text);
  const exported = join(dirname(main), "compiled.json");
  const { status, stderr, error } = spawnSync(
    process.execPath,
    [compiler, `-xsl:${main}`, `-export:${exported}`, "-nogo"],
    { encoding: "utf8", stdio: ["ignore", "ignore", "pipe"], timeout: 1000 * COMPILE_LIMIT_SECONDS },
  );
  if ((error as NodeJS.ErrnoException | undefined)?.code === "ETIMEDOUT") {
    throw new LimitError("Timeout", `SaxonJS took over ${COMPILE_LIMIT_SECONDS} s to compile`, modules.locate("", 0));
  }
  if (status !== 0) throw new StylesheetError([errorIn(error?.message ?? stderr, modules)]);
  return readFileSync(exported, "utf8");
}

/** Gives SaxonJS's compiled form of a stylesheet, from the disk cache if none of its files has changed. */
export function compileWithXslt3(
  stylesheet: XmlNode,
  environment: Environment,
  options: ProgramOptions,
): { json: string; modules: Modules } {
  const compiler = findCompiler();
  const folder = mkdtempSync(join(tmpdir(), "pixsl-"));
  try {
    const modules = new Modules(pathToFileURL(folder).href);
    const main = fileURLToPath(modules.add(stylesheet, environment, options));
    const compile = () => runCompiler(compiler, main, modules);
    const key = hash("sha256", JSON.stringify([saxonVersions(), modules.contents()]));
    const json = modules.readsWhileCompiling ? compile() : cachedOnDisk(key, compile);
    modules.copies.clear();
    return { json, modules };
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
