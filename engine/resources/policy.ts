import { LimitError } from "../errors.js";

/**
 * Why something is read. "entity" covers DTDs too. For a "listing" only the size and time of a file or folder count,
 * and a "permission" is a server's answer to whether its visitor may GET the address.
 */
export type Purpose =
  "source" | "stylesheet" | "document" | "entity" | "xinclude" | "catalog" | "listing" | "permission";

/** What a resolver may read and write. All paths are absolute. */
export interface AccessPolicy {
  /** The folders, or single files, that may be read. */
  readonly roots: readonly string[] | "anywhere";
  /** The folders that may be written to. Default: none. */
  readonly writeRoots?: readonly string[] | "anywhere";
  /** The folders in which a read-only file is a visitor's upload, which is never run as a stylesheet. */
  readonly uploadRoots?: readonly string[];
  /** The origins that may be fetched from, as `URL.origin` spells them. Default: none. */
  readonly origins?: readonly string[] | "anywhere";
  /** Refuses DTDs and entities even from those origins. */
  readonly noNetEntities?: boolean;
  /** Refuses names below a root that start with a dot, except `.well-known`. */
  readonly hideDotfiles?: boolean;
  /** Refuses files whose names end so. */
  readonly hiddenEnding?: string;
  /** Files that are refused although they are inside a root. */
  readonly protectedFiles?: readonly string[];
  /** Folders that are searched, by the last part of its name, for what cannot be found. */
  readonly searchPaths?: readonly string[];
  /**
   * A cached result's files are checked each time that it is used, where a server would trust them for a moment.
   * A file that this policy has admitted before needs only a `stat` then.
   */
  readonly checksEveryUse?: boolean;
  /** The most bytes of one resource, after decompression. Default 100 MiB. */
  readonly maxSize?: number;
  /** The milliseconds that one download may take. Default 30,000. */
  readonly timeout?: number;
}

export const DEFAULT_MAX_SIZE = 100 * 1024 * 1024;

export function tooLarge(what: string, maxSize: number): LimitError {
  return new LimitError("MaxDocumentSize", `${what} is larger than MaxDocumentSize (${maxSize} bytes)`);
}

export function allowsOrigin({ origins }: AccessPolicy, url: URL): boolean {
  if (url.protocol !== "http:" && url.protocol !== "https:") return false;
  return origins === "anywhere" || origins?.includes(url.origin) === true;
}
