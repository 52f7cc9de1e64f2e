import { realpathSync } from "node:fs";
import { basename, relative, sep } from "node:path";
import { compileMask } from "../../expressions/mask.js";
import { defineHandler } from "../core/contract.js";
import { option } from "../core/options.js";
import type { Request } from "../core/request.js";
import { statOf } from "../shared/files.js";

/** All that a mask might have been written against, for the file and for what it links to. */
function namesOf({ path, file, site }: Request): string[] {
  const files = file === undefined ? [] : [file, statOf(file) ? realpathSync.native(file) : file];
  const names = files.flatMap((each) => [each, basename(each), relative(site.root, each)]);
  return [path, basename(path), ...names.map((name) => name.replaceAll(sep, "/"))];
}

export const RefuseFileByMaskClass = defineHandler({
  help: "Answers 403 for the files that match a mask, and passes for others.",
  phases: ["CheckPath", "CheckAuth", "CheckAccess", "CheckType", "Handle"],
  mainPhase: "CheckAccess",
  options: {
    Mask: option
      .text("A mask (`*`, `?`), tried in any case on the file's name, on its path and on the URL's path.")
      .map((mask) => compileMask(mask.replaceAll("\\", "/"), { ignoreCase: true }))
      .repeatable()
      .required(),
  },
  create:
    ({ Mask }) =>
    (request) =>
      namesOf(request).some((name) => Mask.some((matches) => matches(name))) ? request.fail(403) : "CONTINUE",
});
