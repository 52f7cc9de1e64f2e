import { randomUUID } from "node:crypto";
import { copyFileSync, mkdirSync, realpathSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { dirname, isAbsolute, join, relative, sep } from "node:path";
import { displayPath } from "../../engine/errors.js";
import { confine } from "../../engine/resources/confinement.js";
import type { Site } from "../../handlers/core/site.js";
import { statOf } from "../../handlers/shared/files.js";

function contains(folder: string, path: string): boolean {
  const rest = relative(folder, path);
  return rest.split(sep)[0] !== ".." && !isAbsolute(rest);
}

const codeOf = (error: unknown) => (error as NodeJS.ErrnoException).code;

/** Where a build goes. Each file appears whole or not at all, and nothing is ever removed. */
export class OutputFolder {
  private readonly folder: string;

  constructor(
    given: string,
    private readonly site: Site,
  ) {
    try {
      mkdirSync(given, { recursive: true });
      this.folder = realpathSync.native(given);
    } catch (cause) {
      throw new Error(`the folder ${given} cannot be made (${codeOf(cause)})`, { cause });
    }
    const source = site.mappings.find(({ folder }) => this.holds(folder));
    if (source === undefined) return;
    throw new Error(`--out ${given} holds the site itself (${displayPath(source.folder)}); name another folder`);
  }

  /** An earlier build may lie inside the site, and is no part of it. */
  holds(path: string): boolean {
    return statOf(path) !== undefined && contains(this.folder, realpathSync.native(path));
  }

  write(path: string, bytes: Uint8Array): void {
    this.replace(path, (draft) => writeFileSync(draft, bytes));
  }

  copy(path: string, from: string): void {
    this.replace(path, (draft) => copyFileSync(from, draft));
  }

  private replace(path: string, fill: (draft: string) => void): void {
    const roots = [this.folder];
    const policy = { roots, hideDotfiles: true, protectedFiles: this.site.protectedFiles };
    const target = confine(join(this.folder, path), roots, policy, "written");
    const draft = join(dirname(target), `.pixsl-${randomUUID()}`);
    try {
      mkdirSync(dirname(target), { recursive: true });
      fill(draft);
      renameSync(draft, target);
    } catch (cause) {
      if (statOf(draft)) rmSync(draft);
      throw new Error(`${displayPath(target)} cannot be written (${codeOf(cause)})`, { cause });
    }
  }
}
