import { sep } from "node:path";
import type { Mapping } from "../core/site.js";

/** What follows the prefix in a decoded, normalised path, with its leading slash. `/doc` does not match `/docs`. */
export function restAfter(prefix: string, path: string): string | undefined {
  const length = prefix.endsWith("/") ? prefix.length - 1 : prefix.length;
  if (!path.startsWith(prefix) || (path.length > length && path[length] !== "/")) return undefined;
  return path.slice(length);
}

/** The file that a decoded, normalised path stands for, if the mapping covers it. */
export function mapPath({ prefix, folder }: Mapping, path: string): string | undefined {
  const rest = restAfter(prefix, path);
  if (rest === undefined) return undefined;
  return folder + (sep === "/" ? rest : rest.replaceAll("/", sep));
}
