import { constants, copyFileSync, mkdirSync, readdirSync, statSync } from "node:fs";
import { dirname, join } from "node:path";
import { statOf } from "../handlers/shared/files.js";
import { assetPath } from "../server/load/config-source.js";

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

/** Whether a name in the site's folder is the user's own, and the starter's config would serve it. */
function isOwn(name: string, starter: string): boolean {
  return !/^(?:\..*|.*\.pi3|node_modules|package(?:-lock)?\.json)$/.test(name) && !statOf(join(starter, name));
}

export function init(folder: string): void {
  const starter = assetPath("starter");
  const others = statOf(folder)?.isDirectory() ? readdirSync(folder).filter((name) => isOwn(name, starter)) : [];
  for (const name of readdirSync(starter, { recursive: true, encoding: "utf8" }).sort()) {
    if (!statSync(join(starter, name)).isFile()) continue;
    const target = join(folder, name);
    console.log(
      copyIfAbsent(join(starter, name), target) ? `wrote ${target}` : `kept  ${target}, which was already there`,
    );
  }
  if (others.length > 0) {
    console.log(
      `\nThe whole folder will be public, ${others[0]} too. To avoid that, use a new one: pixsl init my-site`,
    );
  }
  const config = join(folder, "site.pi3");
  console.log(`\nTo see the site: pixsl serve ${/^[\w./\\:-]+$/.test(config) ? config : JSON.stringify(config)}`);
}
