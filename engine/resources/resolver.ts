import { readFileSync, realpathSync, statSync } from "node:fs";
import { sep } from "node:path";
import { displayPath, ResourceError } from "../errors.js";
import { fileOf, resolveUri } from "./uri.js";

/** Why something is read. "entity" covers DTDs too. */
export type Purpose = "source" | "stylesheet" | "document" | "entity" | "xinclude" | "catalog";

export interface Resource {
  /** The address after redirects: the base of the references inside. */
  readonly uri: string;
  readonly bytes: Uint8Array;
  /** From the HTTP header, where there was one. */
  readonly charset?: string;
  readonly mediaType?: string;
}

export interface AccessPolicy {
  /** The folders that may be read. */
  readonly roots: readonly string[] | "anywhere";
}

/** The one door to files and URLs. */
export class Resolver {
  private readonly policy: AccessPolicy;

  constructor(policy: AccessPolicy) {
    this.policy = policy;
  }

  /** The absolute URI of a reference in a document. It reads nothing. */
  resolve(reference: string, baseUri: string): string {
    const uri = resolveUri(reference, baseUri);
    if (uri === undefined) throw new ResourceError("missing", `"${reference}" is not a valid address`);
    return uri;
  }

  /** Throws a `ResourceError`, a `LimitError`, or an `Interruption` while the network is awaited. */
  read(uri: string, _purpose: Purpose): Resource {
    if (!uri.startsWith("file:")) throw new ResourceError("denied", `${uri} is not on an allowed origin`);
    const path = fileOf(uri);
    if (!statSync(path, { throwIfNoEntry: false })?.isFile()) {
      throw new ResourceError("missing", `${displayPath(path)} does not exist`);
    }
    const real = realpathSync.native(path);
    const { roots } = this.policy;
    if (roots !== "anywhere" && !roots.some((root) => real.startsWith(realpathSync.native(root) + sep))) {
      throw new ResourceError("denied", `${displayPath(path)} is outside the folders that may be read`);
    }
    return { uri, bytes: readFileSync(real) };
  }
}
