import type { OutputMethod } from "../../output/settings.js";
import type { Resolver } from "../../resources/resolver.js";
import type { RunServices } from "../contract.js";

type Limits = Pick<RunServices, "environment" | "checkLength">;

export interface PendingFile {
  readonly resolver: Resolver;
  /** The parts go after what the file holds already. */
  readonly append: boolean;
  readonly parts: Uint8Array[];
  /** Further writes add to it, where they would otherwise replace it. */
  open: boolean;
  /** The output method of the first part, which the later parts keep. */
  method?: OutputMethod;
}

/** What a file counts towards the size limit besides its content: a block on the disk. */
const FILE_OVERHEAD = 4096;

/** The files that a transform has made, kept in memory until it has succeeded. */
export class PendingFiles {
  /** The addresses of the documents whose content is being made, innermost last. */
  readonly nesting: string[] = [];
  private readonly files = new Map<string, PendingFile>();
  private size = 0;

  /** The file at an address: a new one, unless it is open or being added to. Throws if it may not be written. */
  start(uri: string, append: boolean, run: Limits): PendingFile {
    let file = this.files.get(uri);
    if (file === undefined || !(file.open || append)) {
      const { resolver } = run.environment;
      resolver.writablePath(uri);
      this.grow(FILE_OVERHEAD, run);
      file = { resolver, append, parts: [], open: false };
      this.files.set(uri, file);
    }
    return file;
  }

  add(file: PendingFile, bytes: Uint8Array, run: Limits): void {
    this.grow(bytes.length, run);
    file.parts.push(bytes);
  }

  close(uri: string): void {
    const file = this.files.get(uri);
    if (file !== undefined) file.open = false;
  }

  commit(): void {
    for (const [uri, { resolver, parts, append }] of this.files) resolver.write(uri, Buffer.concat(parts), { append });
  }

  private grow(bytes: number, run: Limits): void {
    this.size += bytes;
    run.checkLength(this.size);
  }
}
