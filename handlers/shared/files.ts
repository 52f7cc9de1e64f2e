import { type Stats, statSync } from "node:fs";
import { ResourceError } from "../../engine/errors.js";
import { confine } from "../../engine/resources/confinement.js";
import type { Mapping, Site } from "../core/site.js";

/** What is at a path, or undefined if nothing can be found there. */
export function statOf(path: string): Stats | undefined {
  try {
    return statSync(path, { throwIfNoEntry: false });
  } catch {
    return undefined;
  }
}

/** The real path of a file that may be sent, or else the reason why it may not. */
export function servablePath(file: string, site: Site, mappings: readonly Mapping[]): string | ResourceError {
  const roots = mappings.map((mapping) => mapping.folder);
  try {
    return confine(file, roots, { roots, hideDotfiles: true, protectedFiles: site.protectedFiles }, "read");
  } catch (error) {
    if (error instanceof ResourceError) return error;
    throw error;
  }
}
