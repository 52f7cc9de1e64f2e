import type { Middleware } from "koa";
import { type Faults, messageOf } from "../../config/errors.js";
import { type Definition, hasKey } from "../../config/model.js";
import { findModule, moduleUrl } from "../../config/modules.js";
import type { LoadedSite } from "./loaded-site.js";

async function importMiddleware(specifier: string, folder: string, site: LoadedSite): Promise<Middleware[]> {
  const file = await findModule(specifier, folder);
  site.protect(file);
  const exported = [(await import(moduleUrl(file))).default].flat();
  if (exported.every((each) => typeof each === "function")) return exported;
  throw new Error("its default export must be a Koa middleware, or an array of them");
}

/** Imports the modules of the `Middleware` lines. As with libraries, their paths start at the config's folder. */
export async function loadMiddleware(
  root: Definition,
  folder: string,
  site: LoadedSite,
  faults: Faults,
): Promise<Middleware[]> {
  const lines = root.settings.filter((line) => hasKey(line, "Middleware"));
  const middleware: Middleware[] = [];
  for (const [i, specifier] of site.settings.Middleware.entries()) {
    try {
      middleware.push(...(await importMiddleware(specifier, folder, site)));
    } catch (error) {
      faults.add(`the Middleware ${specifier} cannot be loaded: ${messageOf(error)}`, lines[i].place);
    }
  }
  return middleware;
}
