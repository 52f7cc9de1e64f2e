import { posix } from "node:path";
import { lookup as typeByName, extension as usualExtension } from "mime-types";
import { isXmlType, PAGE_TYPES } from "../../handlers/shared/media-types.js";
import type { Entry, Progress } from "./entry.js";

/** The extension by which a static host will give an entry its type, unless the path has one that serves. */
function extensionFor({ path, type, made, source }: Entry): string | undefined {
  const implied = typeByName(posix.extname(path)) || "";
  const isDataStill = isXmlType(type) && isXmlType(implied) && !PAGE_TYPES.has(type);
  const keepsName = source === undefined && (implied === type || isDataStill || (!made && type !== "text/html"));
  if (keepsName && !path.endsWith("/")) return undefined;
  return usualExtension(type) || (isXmlType(type) ? "xml" : "txt");
}

/** The path at which each entry is written. A page never takes the place of another file, on any file system. */
export function chooseNames(entries: readonly Entry[], progress: Progress): Map<string, string> {
  const names = new Map<string, string>();
  const kept = entries.filter((entry) => entry.source !== undefined || extensionFor(entry) === undefined);
  const taken = new Set(kept.map(({ path }) => path.toLowerCase()));
  for (const entry of entries) {
    const { path } = entry;
    const extension = extensionFor(entry);
    if (extension === undefined) {
      names.set(path, path);
      continue;
    }
    const whole = path.endsWith("/") ? `${path}index` : path;
    const known = typeByName(posix.extname(whole)) ? posix.extname(whole) : "";
    const wanted = `${whole.slice(0, whole.length - known.length)}.${extension}`;
    let name = wanted;
    for (let n = 1; taken.has(name.toLowerCase()); n++) name = `${whole}${n > 1 ? `.${n}` : ""}.${extension}`;
    if (name !== wanted && wanted !== path)
      progress.warn(path, `its page is ${name}, because the site has another ${wanted}`);
    taken.add(name.toLowerCase());
    names.set(path, name);
  }
  return names;
}
