import { extname } from "node:path";
import { types } from "mime-types";
import { ConfigError, type Place } from "../../config/errors.js";
import { readText } from "../../config/text.js";

export type MimeEntry = readonly [extension: string, type: string];

const MEDIA_TYPE = /^[\w.+-]+\/[\w.+-]+\s*(?:;|$)/;
/** As in Apache, `about.xml.de` and `about.xml.pt-BR` are XML in a language. `sitemap.xml.gz` is not. */
const XML_IN_A_LANGUAGE = /\.xml\.(?![bglx]z|br|in|js|md)[a-z]{2}(?:[-_][a-z]{2,4})?$/i;
const plainExtension = (text: string) => text.replace(/^\./, "").toLowerCase();

export function parseMimeEntry(text: string): MimeEntry {
  const [, extension = "", type = ""] = /^(\S+)\s+(.*)$/.exec(text.trim()) ?? [];
  if (MEDIA_TYPE.test(type)) return [plainExtension(extension), type];
  throw new Error(`AddMIMEEntry must be an extension and a type, such as "rss application/rss+xml", not "${text}"`);
}

export async function readMimeFile(file: string, from: Place): Promise<MimeEntry[]> {
  return (await readText(file, from)).split("\n").flatMap((line, i) => {
    const [type, ...extensions] = line.replace(/#.*/, "").match(/\S+/g) ?? [];
    if (type === undefined) return [];
    if (MEDIA_TYPE.test(type)) return extensions.map((extension) => [plainExtension(extension), type] as const);
    throw new ConfigError(`a line must start with a media type, not "${type}"`, { file, line: i + 1 });
  });
}

/** Finds a file's type by its extension. A later entry overrides an earlier one, and all override the built-in types. */
export function mediaTypeFinder(entries: readonly MimeEntry[]): (file: string) => string | undefined {
  const added = new Map(entries);
  return (file) => {
    const extension = plainExtension(extname(file));
    return added.get(extension) ?? (XML_IN_A_LANGUAGE.test(file) ? (added.get("xml") ?? types.xml) : types[extension]);
  };
}
