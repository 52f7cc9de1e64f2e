import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { catalogue, isInstalled, MAIN, printRow, reportOf, stylesheetFile } from "./workloads.js";

const WORKLOADS = ["identity", "sort", "group", "number", "siblings", "descendants"];
const MEGABYTES = [1, 10, 100];
const TIME = "/usr/bin/time";

function measured(command: readonly string[]): { seconds: number; megabytes: number } {
  const [seconds, kilobytes] = (/(\S+) (\d+)\n$/.exec(reportOf(TIME, ["-f", "%e %M", ...command])) ?? [])
    .slice(1)
    .map(Number);
  return { seconds, megabytes: kilobytes / 1024 };
}

/** Times whole commands on sources of ten times the size each, and compares their peak memory on the largest. */
export function benchScaling(folder: string): void {
  if (!isInstalled(TIME)) throw new Error(`this needs GNU time, as ${TIME}`);
  const sources = MEGABYTES.map((size) => join(folder, `${size}.xml`));
  for (const [index, file] of sources.entries()) writeFileSync(file, catalogue(MEGABYTES[index] * 1e6));
  const compares = isInstalled("xsltproc");
  printRow(
    "",
    ...MEGABYTES.map((size) => `${size} MB, ms`),
    "worst step",
    "peak MB",
    ...(compares ? ["xsltproc ms", "its peak MB"] : []),
  );
  for (const name of WORKLOADS) {
    const args = (source: string) => ["--nonet", "-o", join(folder, "result"), stylesheetFile(name), source];
    const runs = sources.map((source) => measured([process.execPath, MAIN, "transform", ...args(source)]));
    const worstStep = Math.max(...runs.slice(1).map(({ seconds }, index) => seconds / runs[index].seconds));
    // xsltproc's time for "number" grows with the square of the source, and would be hours.
    const theirs =
      compares && name !== "number" ? measured(["xsltproc", ...args(sources[sources.length - 1])]) : undefined;
    const times = runs.map(({ seconds }) => seconds * 1000);
    printRow(
      name,
      ...times,
      worstStep,
      runs[runs.length - 1].megabytes,
      ...(theirs ? [theirs.seconds * 1000, theirs.megabytes] : []),
    );
  }
}
