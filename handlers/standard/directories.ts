import { readdir, stat } from "node:fs/promises";
import { join } from "node:path";
import { hasDotfile } from "../../engine/resources/confinement.js";
import { escapeMarkup } from "../../expressions/escape.js";
import { defineHandler, type Result } from "../core/contract.js";
import { option } from "../core/options.js";
import type { Request } from "../core/request.js";
import { encodePath } from "../core/url-path.js";
import { servablePath, statOf } from "../shared/files.js";
import { allowOnly, READ_METHODS } from "../shared/methods.js";
import { RecentKeys } from "../shared/recent-keys.js";

const FILE_TRUSTED_MS = 10;
/** Paths that were just found to be files. A `stat` for each request would take a tenth of a cached page's time. */
const plainFiles = new RecentKeys(FILE_TRUSTED_MS);

function mappedFolder(request: Request): string | undefined {
  const { file, site } = request;
  if (file === undefined || plainFiles.has(file)) return undefined;
  const stats = statOf(file);
  if (stats?.isFile()) plainFiles.add(file);
  if (!stats?.isDirectory()) return undefined;
  return typeof servablePath(file, site, site.mappingsFor(request)) === "string" ? file : undefined;
}

/** Redirects to a folder's address with its final slash, without which the relative links in its page would break. */
function addSlash(request: Request): Result | undefined {
  const { path, query, method, response } = request;
  if (request.rawPath.endsWith("/")) return undefined;
  response.status = READ_METHODS.includes(method) ? 301 : 308;
  response.headers.set("Location", request.urlOf(path.replace(/\/?$/, "/")) + (query && `?${query}`));
  return "COMPLETED";
}

export const DirectoryIndexClass = defineHandler({
  help: "Turns a request for a folder into one for its index file, by an internal redirect.",
  phases: ["CheckPath"],
  options: {
    IndexFile: option.text("The names to look for, in order.").list().default("index.xml index.html index.xhtml"),
  },
  create:
    ({ IndexFile }) =>
    (request) => {
      const folder = mappedFolder(request);
      if (folder === undefined) return "CONTINUE";
      const redirect = addSlash(request);
      if (redirect) return redirect;
      const index = IndexFile.find((name) => statOf(join(folder, name))?.isFile());
      return index === undefined ? "CONTINUE" : request.redirectInternally(encodePath(request.path + index));
    },
});

async function list(request: Request, folder: string): Promise<Result> {
  const { site, response } = request;
  const entries = { directory: "", file: "" };
  for (const name of (await readdir(folder)).sort()) {
    const path = join(folder, name);
    if (hasDotfile(name) || name.endsWith(".pi3")) continue;
    const stats = await stat(path).catch(() => undefined);
    if (!stats || typeof servablePath(path, site, site.mappingsFor(request)) !== "string") continue;
    const mtime = `mtime="${stats.mtime.toISOString().replace(/\.\d+/, "")}"`;
    if (stats.isDirectory()) entries.directory += `<directory ${mtime}>${escapeMarkup(name)}</directory>\n`;
    else if (stats.isFile()) entries.file += `<file ${mtime} size="${stats.size}">${escapeMarkup(name)}</file>\n`;
  }
  response.type = "text/xml; charset=utf-8";
  response.body = `<?xml version="1.0"?>\n<list>\n${entries.directory}${entries.file}</list>\n`;
  return "COMPLETED";
}

export const DirectoryListingClass = defineHandler({
  help: "Lists the mapped folder as XML, in the format of nginx's autoindex. It passes for anything but a folder.",
  create: () => (request) => {
    const folder = mappedFolder(request);
    if (folder === undefined) return "CONTINUE";
    const redirect = addSlash(request);
    if (redirect) return redirect;
    if (!request.isSource) allowOnly(request, READ_METHODS);
    return request.isProbe ? request.confirmProbe() : list(request, folder);
  },
});
