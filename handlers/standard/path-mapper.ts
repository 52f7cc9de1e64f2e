import { realpathSync } from "node:fs";
import { sep } from "node:path";
import { describePlace } from "../../config/errors.js";
import { hasDotfile } from "../../engine/resources/confinement.js";
import type { Expression } from "../../expressions/expression.js";
import { defineHandler, type Handler, type Result } from "../core/contract.js";
import { option } from "../core/options.js";
import type { Request } from "../core/request.js";
import type { Mapping } from "../core/site.js";
import { normalisePath } from "../core/url-path.js";
import { statOf } from "../shared/files.js";
import { mapPath, restAfter } from "../shared/mapping.js";

/** macOS and Windows give a file several names, and a condition on the path would know only one of them. */
function isAlias(folder: string, rest: string): boolean {
  if (process.platform !== "darwin" && process.platform !== "win32") return false;
  if (process.platform === "win32" && /:|~\d|[. ](?:\/|$)/.test(rest)) return true;
  if (!statOf(folder + rest)) return false;
  const real = realpathSync
    .native(folder + rest)
    .replaceAll(sep, "/")
    .normalize();
  const asked = rest.replace(/\/$/, "").normalize();
  return !real.endsWith(asked) && real.toLowerCase().endsWith(asked.toLowerCase());
}

/** The length of the part of `rest` that names a file, if more follows it. */
function scriptLength(folder: string, rest: string): number | undefined {
  for (let end = 0; end >= 0 && end < rest.length; end = rest.indexOf("/", end + 1)) {
    const stats = statOf(folder + rest.slice(0, end));
    if (!stats?.isDirectory()) return stats && end;
  }
  return undefined;
}

export class PathMapper implements Handler {
  constructor(
    readonly mapping: Mapping,
    private readonly splitsPathInfo: boolean,
    private readonly actions: readonly Expression[],
  ) {}

  handle(request: Request): Result {
    const { path } = request;
    const { prefix, folder } = this.mapping;
    const rest = restAfter(prefix, path);
    if (rest === undefined) return "CONTINUE";
    const length = (this.splitsPathInfo ? scriptLength(folder, rest) : undefined) ?? rest.length;
    const below = rest.slice(0, length);
    if (hasDotfile(below) || below.endsWith(".pi3") || isAlias(folder, below)) return "CONTINUE";
    const file = folder + (sep === "/" ? below : below.replaceAll("/", sep));
    // `secret.xml/` must not be a second name for `secret.xml`.
    if (below.endsWith("/") && statOf(file.slice(0, -1))?.isDirectory() === false) return "CONTINUE";

    const { strings } = request.response;
    const pathInfo = rest.slice(length);
    strings.set("Path", file);
    strings.set("ScriptName", path.slice(0, path.length - pathInfo.length));
    request.mapping = this.mapping;
    if (pathInfo !== "") {
      const translations = request.site.mappingsFor(request).filter((other) => other.folder !== file);
      strings.set("PathInfo", pathInfo);
      strings.set("PathTranslated", translations.map((other) => mapPath(other, pathInfo)).find(Boolean) ?? "");
    }
    for (const action of this.actions) action.evaluate(request);
    return "COMPLETED";
  }
}

function prefixOf(text: string): string {
  if (!text.startsWith("/")) throw new Error(`From must start with a slash, as in "/${text}"`);
  return normalisePath(text);
}

export const PathMapperClass = defineHandler({
  help: "Maps the paths under a prefix to a folder, or to one file.",
  phases: ["Mapping"],
  options: {
    From: option.text("The prefix of the decoded URL path. It matches whole segments.").map(prefixOf).default("/"),
    To: option
      .path("The folder. If it is a file, all that lies under a `From` with a final slash maps to it.")
      .required(),
    PathInfo: option.boolean("Let the path go on after a file's name; the rest is `$I`.").default("No"),
    Action: option.expression("Evaluated after a path is mapped, for its `&dbreplace` calls.").repeatable(),
  },
  create({ From, To, PathInfo, Action }, setup) {
    const stats = statOf(To);
    if (!stats) setup.warn(`${describePlace({ file: To })} does not exist`, setup.placeOf("To"));
    const isCatchAll = stats?.isFile() === true && From.endsWith("/");
    return new PathMapper({ prefix: From, folder: To }, PathInfo || isCatchAll, Action);
  },
});
