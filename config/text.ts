import { isUtf8 } from "node:buffer";
import { readFile } from "node:fs/promises";
import { ConfigError, describePlace, type Place } from "./errors.js";
import type { ConfigModel } from "./model.js";

const MAX_INCLUDE_DEPTH = 20;

/** Western words seldom have this many accents in a row; Cyrillic and East Asian ones, misread, always do. */
const FOREIGN_RUN = /^(?!\s*#).*[\x80-\xff]{5}/;

async function decode(bytes: Buffer, onDoubt?: (line: number) => void): Promise<string> {
  const [first, second] = bytes;
  // Without a byte-order mark, UTF-16 shows by the zero half of its first character.
  if ((first === 0xff && second === 0xfe) || (first && second === 0)) return new TextDecoder("utf-16le").decode(bytes);
  if ((first === 0xfe && second === 0xff) || (first === 0 && second)) return new TextDecoder("utf-16be").decode(bytes);
  if (isUtf8(bytes)) return bytes.toString();
  const { windows1252toString } = await import("@exodus/bytes/single-byte.js");
  // Line by line, because one that was added in another editor must not garble the rest.
  const lines = bytes
    .toString("latin1")
    .split("\n")
    .map((line, i) => {
      const raw = Buffer.from(line, "latin1");
      if (isUtf8(raw)) return raw.toString();
      if (FOREIGN_RUN.test(line)) onDoubt?.(i + 1);
      return windows1252toString(raw);
    });
  return lines.join("\n");
}

const READ_FAULTS: Readonly<Record<string, string>> = {
  ENOENT: "does not exist",
  ENOTDIR: "does not exist",
  EISDIR: "is a folder",
  EACCES: "may not be opened by this user",
};

/** Why a file could not be opened, as a sentence about it. */
export function describeFileFault(file: string, cause: unknown): string {
  const { code = "", message } = cause as NodeJS.ErrnoException;
  return `${describePlace({ file })} ${READ_FAULTS[code] ?? `cannot be opened: ${message}`}`;
}

/** A text file as editors save it: UTF-8, UTF-16 or windows-1252, with any line ends. `from` is what named it. */
export async function readText(file: string, from?: Place, warnings?: string[]): Promise<string> {
  const bytes = await readFile(file).catch((cause) => {
    throw new ConfigError(describeFileFault(file, cause), from, { cause });
  });
  const doubt = (line: number) =>
    warnings?.push(
      `${describePlace({ file, line })}: this line was read as windows-1252; if it is not, save the file as UTF-8`,
    );
  // Files that were joined have a byte-order mark at each joint, and DOS ended a file with Ctrl-Z.
  const text = (await decode(bytes, doubt)).replace(/\r+\n|\r/g, "\n").replace(/^\ufeff+/gm, "");
  return text.endsWith("\x1a") ? text.slice(0, -1) : text;
}

/** Reads one file of a config, and notes it in the model. `including` lists the files that led to it. */
export async function readConfigText(
  file: string,
  model: ConfigModel,
  including: readonly string[],
  from?: Place,
): Promise<string> {
  if (including.includes(file) || including.length > MAX_INCLUDE_DEPTH) {
    throw new ConfigError("this include leads back to itself", from);
  }
  const text = await readText(file, from, model.warnings);
  model.files.push(file);
  return text;
}
