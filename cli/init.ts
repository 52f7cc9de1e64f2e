import { constants, copyFileSync, mkdirSync, readdirSync, statSync } from "node:fs";
import { dirname, join } from "node:path";
import { assetPath } from "../server/config-source.js";

/** Copies a file unless there is one already, and says whether it did. */
function copyIfAbsent(from: string, to: string): boolean {
  try {
    mkdirSync(dirname(to), { recursive: true });
  } catch (cause) {
    throw new Error(`the folder ${dirname(to)} cannot be made (${(cause as NodeJS.ErrnoException).code})`, { cause });
  }
  try {
    copyFileSync(from, to, constants.COPYFILE_EXCL);
    return true;
  } catch (cause) {
    const { code } = cause as NodeJS.ErrnoException;
    if (code === "EEXIST") return false;
    throw new Error(`${to} cannot be written (${code})`, { cause });
  }
}

export function init(folder: string): void {
  const starter = assetPath("starter");
  for (const name of readdirSync(starter, { recursive: true, encoding: "utf8" }).sort()) {
    if (!statSync(join(starter, name)).isFile()) continue;
    const target = join(folder, name);
    console.log(
      copyIfAbsent(join(starter, name), target) ? `wrote ${target}` : `kept  ${target}, which was already there`,
    );
  }
  const config = join(folder, "site.pi3");
  console.log(`\nTo see the site: pixsl serve ${/^[\w./\\:-]+$/.test(config) ? config : JSON.stringify(config)}`);
}
