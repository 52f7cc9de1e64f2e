import { readdirSync } from "node:fs";
import { join } from "node:path";
import { hasDotfile } from "../engine/resources/confinement.js";
import type { Site } from "../handlers/core/site.js";
import { servablePath, statOf } from "../handlers/shared/files.js";

export interface SiteFile {
  readonly file: string;
  /** The decoded URL path that is mapped to it. */
  readonly path: string;
}

/** `above` holds the real paths of the enclosing folders, so that a link to one of them is not followed for ever. */
function* walk(site: Site, file: string, path: string, above: readonly string[]): Iterable<SiteFile> {
  const stats = statOf(file);
  const real = servablePath(file, site, site.mappings);
  if (typeof real !== "string" || above.includes(real)) return;
  if (stats?.isFile()) yield { file, path: path || "/" };
  if (!stats?.isDirectory()) return;
  for (const name of readdirSync(file).sort()) {
    if (hasDotfile(name) || name === "node_modules" || name.endsWith(".pi3")) continue;
    yield* walk(site, join(file, name), `${path}/${name}`, [...above, real]);
  }
}

/** The files that a site's PathMappers lead to and that may be served, but for those in `node_modules`. */
export function* siteFiles(site: Site): Iterable<SiteFile> {
  for (const { folder, prefix } of site.mappings) yield* walk(site, folder, prefix.replace(/\/$/, ""), []);
}
