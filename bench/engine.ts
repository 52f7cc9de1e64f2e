import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { compileStylesheet, parseXml } from "../index.js";
import {
  catalogue,
  isInstalled,
  median,
  milliseconds,
  printRow,
  ROUNDS,
  reportOf,
  stylesheetFile,
} from "./workloads.js";

/** Not "number": xsltproc takes minutes over it, which says nothing about usual pages. */
const WORKLOADS = ["page", "identity", "sort", "group", "siblings", "descendants", "recursion"];
/** Large enough for xsltproc's whole milliseconds to mean something. */
const SOURCE_SIZE = 4_000_000;

/** What `xsltproc --timing` says it took to parse the source, and to transform it and write the result. */
function xsltprocTimes(stylesheet: string, source: string, output: string): { parse: number; transform: number } {
  const reports = Array.from({ length: ROUNDS }, () =>
    reportOf("xsltproc", ["--nonet", "--timing", "-o", output, stylesheet, source]),
  );
  const took = (step: RegExp) => median(reports.map((report) => Number(step.exec(report)?.[1])));
  return { parse: took(/Parsing document .* took (\d+)/), transform: took(/Running stylesheet.* took (\d+)/) };
}

/** Times each workload in a warm process, beside xsltproc, whose result it must match. */
export async function benchEngine(folder: string): Promise<void> {
  const [file, output] = [join(folder, "source.xml"), join(folder, "result")];
  writeFileSync(file, catalogue(SOURCE_SIZE));
  const compares = isInstalled("xsltproc");
  const parse = await milliseconds(() => parseXml({ file }));
  const document = await parseXml({ file });
  printRow("4 MB source", "pixsl ms", ...(compares ? ["xsltproc ms", "times as fast", "with parse"] : []));
  printRow("(parse)", parse);
  for (const name of WORKLOADS) {
    const stylesheet = await compileStylesheet({ file: stylesheetFile(name) });
    const transform = async () => (await stylesheet.transform(document)).bytes;
    const ours = await milliseconds(transform);
    const theirs = compares ? xsltprocTimes(stylesheetFile(name), file, output) : undefined;
    if (theirs && !readFileSync(output).equals(await transform())) throw new Error(`${name}: the results differ`);
    const ratios = theirs
      ? [theirs.transform, theirs.transform / ours, (theirs.transform + theirs.parse) / (ours + parse)]
      : [];
    printRow(name, ours, ...ratios);
  }
}
