import { defineHandler } from "../core/contract.js";
import { encodePath } from "../core/url-path.js";
import { statOf } from "../shared/files.js";
import { checkAlias } from "./aliases.js";

const EXTENSION = ".xml";

const isFile = (path: string) => statOf(path)?.isFile() === true;

export const CleanURLsClass = defineHandler({
  help: "Serves `about.xml` at `/about` too, by an internal redirect. A check on either path holds for both.",
  phases: ["CheckPath"],
  create: () => (request) => {
    const { file, path } = request;
    if (file === undefined || path.endsWith("/") || request.response.strings.has("PathInfo")) return "CONTINUE";
    if (isFile(file)) {
      const hasCleanName =
        path.endsWith(EXTENSION) && file.endsWith(EXTENSION) && !isFile(file.slice(0, -EXTENSION.length));
      return hasCleanName ? checkAlias(request, path.slice(0, -EXTENSION.length)) : "CONTINUE";
    }
    if (!isFile(file + EXTENSION)) return "CONTINUE";
    if (request.parent?.path === path + EXTENSION) {
      // This is the probe that `checkAlias` sent above. The guards must see it under the clean path.
      request.response.strings.set("Path", file + EXTENSION);
      return "COMPLETED";
    }
    const redirect = () => request.redirectInternally(encodePath(path + EXTENSION));
    // The phases run again after an internal redirect, but middleware sees the other path only in a probe.
    if (!request.hasMiddleware) return redirect();
    return Promise.resolve(checkAlias(request, path + EXTENSION)).then((result) =>
      result === "CONTINUE" ? redirect() : result,
    );
  },
});
