import type { Environment } from "../../environment.js";
import { type Location, located, type Message, type PixslError } from "../../errors.js";
import { builtInExtensions } from "../../extensions/built-in.js";
import type { XmlNode } from "../../xml/tree.js";
import type { ProgramOptions } from "../api.js";
import { StylesheetLinker } from "../compile/linker.js";
import { ExtensionLibrary } from "../extension-library.js";
import { errorAt } from "../read/reading.js";
import { readDespiteErrors } from "../read/stylesheet.js";
import { reportCycles } from "./cycles.js";
import { reportMissingPrefixes, type SourceNames } from "./default-namespace.js";
import { ReferenceCheck, type Report } from "./references.js";
import { Walk } from "./walk.js";

/** A mistake in a stylesheet. An error is one for which XSLT 1.0 refuses the stylesheet at load. */
export interface Finding extends Location {
  readonly severity: "error" | "warning";
  readonly reason: string;
}

export interface LintOptions extends Pick<ProgramOptions, "extensions" | "input"> {
  readonly sources?: SourceNames;
  /** Tells the files that somebody else maintains. What does no harm is not reported in them. */
  readonly isLibrary?: (file: string) => boolean;
  /** Nothing is known to use the stylesheet, so with no rule in the default mode it is taken for a module. */
  readonly isUnused?: boolean;
}

function findingOf(severity: Finding["severity"], { reason, file, line, column }: PixslError): Finding {
  return { severity, reason, file, line, column };
}

function byPlace(a: Location, b: Location): number {
  return (
    (a.file ?? "").localeCompare(b.file ?? "") || (a.line ?? 0) - (b.line ?? 0) || (a.column ?? 0) - (b.column ?? 0)
  );
}

/**
 * Finds every mistake that can be known without running a stylesheet, in the order of files and lines. A transform
 * reports most of them only when it reaches them.
 */
export function lintStylesheet(stylesheet: XmlNode, environment: Environment, options: LintOptions = {}): Finding[] {
  const extensions = [...(options.extensions ?? []), ...builtInExtensions];
  const library = new ExtensionLibrary(extensions);
  const findings: Finding[] = [];
  const onMessage = ({ text, file, line, column }: Message) =>
    void findings.push({ severity: "warning", reason: text, file, line, column });
  const read = readDespiteErrors(stylesheet, library, { ...environment, onMessage }, { input: options.input });
  for (const error of read.errors) findings.push(findingOf("error", error));

  const fromReader = [...findings];
  const report: Report = (node, cause, advice) => {
    const finding = findingOf("warning", errorAt(node, cause, advice));
    // What the reader could not understand would be found again here, or would have false consequences.
    const covers = (earlier: Finding) =>
      byPlace(earlier, finding) === 0 && (earlier.severity === "error" || earlier.reason.startsWith(cause));
    if (!fromReader.some(covers)) findings.push(finding);
  };
  const { declarations } = read;
  // Any name might be declared in a file that could not be read, or in the stylesheet that a module is meant for.
  const isModule = options.isUnused === true && !declarations.rules.has("");
  if (read.isComplete && !isModule) {
    const linker = new StylesheetLinker(declarations, library, "nothing");
    const references = new ReferenceCheck(linker, extensions, report, options.isLibrary ?? (() => false));
    const xpaths = new Walk(declarations, references).run();
    reportCycles(declarations.globals, report);
    if (options.sources) reportMissingPrefixes(declarations, xpaths, options.sources, report);
  }
  return [...new Map(findings.map((finding) => [located(finding, finding.reason), finding])).values()].sort(byPlace);
}
