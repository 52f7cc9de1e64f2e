import { isUtf8 } from "node:buffer";
import { readFileSync } from "node:fs";
import { findEncoding, ISO_8859_1, markedEncoding, UTF_8 } from "../../engine/encoding/index.js";
import { XML_ENCODING_RULES } from "../../engine/xml/input-text.js";

export interface Excerpt {
  readonly lines: readonly { readonly number: number; readonly text: string }[];
  /** The text before the error on its line, as the line is shown. */
  readonly lead: string | undefined;
}

const CONTEXT_LINES = 3;
/** Generated XML is often one long line, of which only the part around the error is shown. */
const WIDTH = 200;
const VISIBLE_WIDTH = 110;

/** Decodes leniently, since the error to be shown may be one of encoding. */
function readText(file: string): string | undefined {
  try {
    const bytes = readFileSync(file);
    const label = XML_ENCODING_RULES.declared?.(ISO_8859_1.decode(bytes.subarray(0, 1024)));
    const labelled = label === undefined || isUtf8(bytes) ? undefined : findEncoding(label);
    return (markedEncoding(bytes) ?? labelled ?? UTF_8).decodeLoosely(bytes).replace(/^\uFEFF/, "");
  } catch {
    return undefined;
  }
}

/** The lines around a place in a file, unless the file has gone or has become shorter. */
export function excerptOf(file: string, line: number, column: number | undefined): Excerpt | undefined {
  const all = readText(file)?.split(/\r\n?|\n/, line + CONTEXT_LINES);
  if (all === undefined || line > all.length) return undefined;
  const start = column !== undefined && column > VISIBLE_WIDTH ? column - VISIBLE_WIDTH / 2 : 0;
  const cut = (text: string, from: number) =>
    (from > 0 ? "…" : "") + text.slice(from, from + WIDTH) + (text.length > from + WIDTH ? "…" : "");
  const first = Math.max(1, line - CONTEXT_LINES);
  return {
    lines: all
      .slice(first - 1)
      .map((text, index) => ({ number: first + index, text: cut(text, first + index === line ? start : 0) })),
    lead: column === undefined ? undefined : cut(all[line - 1].slice(0, column - 1), start),
  };
}
