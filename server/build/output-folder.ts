import { randomUUID } from "node:crypto";
import {
  copyFileSync,
  lstatSync,
  mkdirSync,
  readdirSync,
  realpathSync,
  renameSync,
  rmdirSync,
  rmSync,
  writeFileSync,
} from "node:fs";
import { dirname, isAbsolute, join, relative, sep } from "node:path";
import { displayPath } from "../../engine/errors.js";
import { confine } from "../../engine/resources/confinement.js";
import type { Site } from "../../handlers/core/site.js";
import { statOf } from "../../handlers/shared/files.js";
import { MANIFEST_NAME, type Manifest, manifestText, readManifest, sha256Of } from "./manifest.js";

/** The bytes of a file to write, or the file to copy them from. */
export type Content = Uint8Array | { readonly file: string };

function contains(folder: string, path: string): boolean {
  const rest = relative(folder, path);
  return rest.split(sep)[0] !== ".." && !isAbsolute(rest);
}

const codeOf = (error: unknown) => (error as NodeJS.ErrnoException).code;

/** Writes a file whole or not at all. */
function replaceFile(target: string, content: Content): void {
  const draft = join(dirname(target), `.pixsl-${randomUUID()}`);
  try {
    mkdirSync(dirname(target), { recursive: true });
    if (content instanceof Uint8Array) writeFileSync(draft, content);
    else copyFileSync(content.file, draft);
    renameSync(draft, target);
  } catch (cause) {
    if (statOf(draft)) rmSync(draft);
    throw new Error(`${displayPath(target)} cannot be written (${codeOf(cause)})`, { cause });
  }
}

/** Where a build goes. Its manifest lists the files that builds wrote, and no other file is ever removed. */
export class OutputFolder {
  private readonly folder: string;
  private readonly manifest: Manifest;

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
    this.manifest = readManifest(join(this.folder, MANIFEST_NAME));
    const source = site.mappings.find(({ folder }) => this.holds(folder));
    if (source === undefined) return;
    throw new Error(`--out ${given} holds the site itself (${displayPath(source.folder)}); name another folder`);
  }

  /** An earlier build may lie inside the site, and is no part of it. */
  holds(path: string): boolean {
    return statOf(path) !== undefined && contains(this.folder, realpathSync.native(path));
  }

  /** `from` is the site's path that the file is for. */
  write(path: string, from: string, content: Content): void {
    const target = this.confined(path);
    replaceFile(target, content);
    this.manifest.set(path, { from, sha256: sha256Of(target) });
  }

  /** The paths that builds have written here, each with the site's path that it was for. */
  listed(): [path: string, from: string][] {
    return [...this.manifest].map(([path, { from }]) => [path, from]);
  }

  /** Removes a listed file, and the folders that this leaves empty. False if it is no longer the file that was written. */
  remove(path: string): boolean {
    const file = join(this.folder, path);
    const isFile = statOf(file) !== undefined && lstatSync(file).isFile();
    const isOurs = isFile && this.confined(path) === file && sha256Of(file) === this.manifest.get(path)?.sha256;
    if (isOurs) rmSync(file);
    this.manifest.delete(path);
    for (let up = dirname(file); isOurs && up !== this.folder && readdirSync(up).length === 0; up = dirname(up)) {
      rmdirSync(up);
    }
    return isOurs;
  }

  saveManifest(): void {
    replaceFile(join(this.folder, MANIFEST_NAME), Buffer.from(manifestText(this.manifest)));
  }

  private confined(path: string): string {
    const roots = [this.folder];
    const policy = { roots, hideDotfiles: true, protectedFiles: this.site.protectedFiles };
    return confine(join(this.folder, path), roots, policy, "written");
  }
}
