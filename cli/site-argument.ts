import { existsSync } from "node:fs";
import { join } from "node:path";
import { CONFIG_NAMES } from "../server/load/config-source.js";

const configIn = (folder: string) => CONFIG_NAMES.map((name) => join(folder, name)).find(existsSync);

/** What a command's `[site]` means. A folder that is named gets the built-in config, even if it holds another. */
export function chooseSite(given: string | undefined): string {
  if (given === undefined) return configIn(".") ?? ".";
  const unused = configIn(given);
  if (unused) console.error(`pixsl: using the built-in config for a folder; to use ${unused}, name that file`);
  return given;
}
