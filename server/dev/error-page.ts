import { readFileSync } from "node:fs";
import { messageOf } from "../../config/errors.js";
import {
  type Location,
  located,
  PixslError,
  StylesheetError,
  type TemplateFrame,
  TransformError,
} from "../../engine/errors.js";
import { escapeMarkup } from "../../expressions/escape.js";
import { isHttpError } from "../../handlers/core/http-error.js";
import type { Request } from "../../handlers/core/request.js";
import { type UsedFiles, usedFilesOf } from "../../handlers/shared/used-files.js";
import { findingsByRequest } from "../../handlers/xslt/lint.js";
import { assetPath } from "../load/config-source.js";
import { excerptOf } from "./excerpt.js";

const MAX_SHOWN = 20;

interface Mistake extends Location {
  readonly reason: string;
}

/** The linter words an error as the engine does, and may add a likely fix. */
const restates = (finding: Mistake, error: Mistake) =>
  located(finding, finding.reason).startsWith(located(error, error.reason));

const placeOf = (location: Location) => escapeMarkup(located(location, "").replace(/: $/, ""));

/** A document can give any address as its own, so only a file that a transform was allowed to read is shown. */
function sourceOf({ file, line, column }: Location, files: UsedFiles): string {
  const excerpt = file && line && files.wasRead(file) ? excerptOf(file, line, column) : undefined;
  if (excerpt === undefined) return "";
  const { lines, lead } = excerpt;
  // Tabs are kept, so that the caret stands under the same stops.
  const caret = lead === undefined ? "" : `<span class="marked caret">${lead.replace(/[^\t]/gu, " ")}^\n</span>`;
  const rows = lines.map(({ number, text }) => {
    const row = `data-line="${number}">${escapeMarkup(text)}\n</span>`;
    return number === line ? `<span class="marked" ${row}${caret}` : `<span ${row}`;
  });
  return `<pre>${rows.join("")}</pre>\n`;
}

function headedSource(mistake: Mistake, heading: "h1" | "h3", files: UsedFiles): string {
  const place = placeOf(mistake);
  const text = `${place && `<code>${place}</code> `}${escapeMarkup(mistake.reason)}`;
  return `<${heading}>${text}</${heading}>\n${sourceOf(mistake, files)}`;
}

function listOf(mistakes: readonly Mistake[], heading: "h1" | "h3", files: UsedFiles): string {
  const shown = mistakes.slice(0, MAX_SHOWN).map((mistake) => headedSource(mistake, heading, files));
  const rest = mistakes.length - shown.length;
  return shown.join("") + (rest > 0 ? `<h2><code>pixsl check</code> lists ${rest} more.</h2>\n` : "");
}

function chainOf(frames: readonly TemplateFrame[]): string {
  if (frames.length === 0) return "";
  const items = frames.map((frame) => {
    const times = frame.times > 1 ? ` <small>${frame.times} times</small>` : "";
    return `<li><code>${escapeMarkup(frame.template)}${times}</code> <code>${placeOf(frame)}</code></li>\n`;
  });
  return `<h2>In these templates, innermost first</h2>\n<ol>\n${items.join("")}</ol>\n`;
}

function causeOf(request: Request): string {
  const { failure, site } = request;
  const origin = isHttpError(failure) && failure.cause instanceof PixslError ? failure.cause : failure;
  if (!(origin instanceof PixslError)) {
    const calls = origin instanceof Error && !isHttpError(origin) ? origin.stack?.match(/(?<=^ +)at .*/gm) : undefined;
    const stack = calls ? `<pre class="stack">${escapeMarkup(calls.join("\n"))}</pre>\n` : "";
    return `<h1>${escapeMarkup(messageOf(origin))}</h1>\n${stack}`;
  }
  const files = usedFilesOf(site);
  const errors = origin instanceof StylesheetError ? origin.faults : [origin];
  const findings = findingsByRequest.get(request) ?? [];
  const causes = errors.map((error) => findings.find((finding) => restates(finding, error)) ?? error);
  const others = findings.filter((finding) => !causes.includes(finding));
  const chain = origin instanceof TransformError ? chainOf(origin.templates) : "";
  const further = others.length > 0 ? `<h2>Also in this stylesheet</h2>\n${listOf(others, "h3", files)}` : "";
  return listOf(causes, "h1", files) + chain + further;
}

/** The page for a request's failure under `--dev`: the cause, its place in the source, and the templates that led there. */
export function devErrorPage(request: Request, title: string): string {
  const { status, headers } = request.response;
  const chosen = headers.get("x-pixsl-stylesheet");
  return `<!DOCTYPE html>
<html lang="en">
<meta name="viewport" content="width=device-width">
<title>${status} ${title}</title>
<style>${readFileSync(assetPath("error-page.css"), "utf8")}</style>
<header><b>${status} ${title}</b> <code>${escapeMarkup(request.requestLine.replace(/ \S+$/, ""))}</code></header>
${causeOf(request)}${chosen === undefined ? "" : `<h2>Stylesheet</h2>\n<code>${escapeMarkup(chosen)}</code>\n`}
<footer>This page reloads when you save a file. Without <code>--dev</code>, visitors see only the status.</footer>
</html>
`;
}
