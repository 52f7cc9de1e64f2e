import { readFileSync } from "node:fs";
import { dirname, resolve, sep } from "node:path";
import { messageOf } from "../config/errors.js";
import { statOf } from "../handlers/shared/files.js";
import { type CheckReport, checkSite } from "../server/check.js";
import { counted } from "./counted.js";
import { type SiteFlags, siteReader } from "./site.js";

interface Flags extends SiteFlags {
  readonly strict?: boolean;
  readonly format?: "text" | "json";
}

/** The `file:line:column: ` at the start of a message. A file that has no line is known by its extension. */
const PLACE = /^(?:(.+?):(\d+)(?::(\d+))?|(\S+\.\w+)): /;

function printText({ errors, warnings, files }: CheckReport): void {
  for (const error of errors) console.error(error);
  for (const warning of warnings) {
    const place = PLACE.exec(warning)?.[0] ?? "";
    console.error(`${place}warning: ${warning.slice(place.length)}`);
  }
  const counts = [
    errors.length > 0 && counted(errors.length, "fault"),
    warnings.length > 0 && counted(warnings.length, "warning"),
  ];
  console.log(`Checked the config and ${counted(files, "file")}: ${counts.filter(Boolean).join(", ") || "no faults"}.`);
}

function problemOf(severity: "error" | "warning", text: string) {
  const [place = "", fileWithLine, line, column, file = fileWithLine] = PLACE.exec(text) ?? [];
  const numberOf = (digits: string | undefined) => (digits === undefined ? null : Number(digits));
  return {
    severity,
    file: file ?? null,
    line: numberOf(line),
    column: numberOf(column),
    message: text.slice(place.length),
  };
}

function printJson({ errors, warnings, files }: CheckReport): void {
  const problems = [
    ...errors.map((text) => problemOf("error", text)),
    ...warnings.map((text) => problemOf("warning", text)),
  ];
  console.log(JSON.stringify({ files, errors: errors.length, warnings: warnings.length, problems }, null, 2));
}

/** A config may have any name, so one that is called `.xml` is known by its objects. */
function isDocumentOrStylesheet(path: string): boolean {
  if (!/\.(?:xslt?|xml|rss|atom)$/i.test(path) || !statOf(path)?.isFile()) return false;
  return !/^[ \t]*<Object>\s+(?:Name|Class)\s/im.test(readFileSync(path, "latin1"));
}

/** One file is checked as a part of the site in the working directory or, if it lies elsewhere, of its own folder. */
async function reportOn(given: string | undefined, flags: Flags): Promise<CheckReport> {
  if (given === undefined || !isDocumentOrStylesheet(given)) return checkSite(await siteReader(given, flags)());
  const file = resolve(given);
  const site = file.startsWith(process.cwd() + sep) ? undefined : dirname(file);
  return checkSite(await siteReader(site, flags)(), file);
}

export async function check(given: string | undefined, flags: Flags = {}): Promise<number> {
  const checking = reportOn(given, flags);
  // A program that asks for JSON gets JSON even if the config cannot be read at all.
  const unread = (error: unknown): CheckReport => ({ errors: messageOf(error).split("\n"), warnings: [], files: 0 });
  const report = await (flags.format === "json" ? checking.catch(unread) : checking);
  (flags.format === "json" ? printJson : printText)(report);
  return report.errors.length > 0 || (flags.strict && report.warnings.length > 0) ? 1 : 0;
}
