import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { LimitError, ResourceError } from "../errors.js";
import { confine, pathOf } from "./confinement.js";
import { type Dependencies, type Dependency, FAILED, UNSETTLED, type Version } from "./dependencies.js";
import { hasStamp, inspectEntry, inspectFile, readFile, writeFile } from "./files.js";
import { readDataUrl } from "./network/data-url.js";
import { type Download, Downloads, type Network } from "./network/downloads.js";
import { type AccessPolicy, allowsOrigin, type Purpose } from "./policy.js";
import { isSavedUpload } from "./uploads.js";
import { fileOf, parsedUrl, resolveUri, splitFragment, withPercentEscaped } from "./uri.js";

export type { Purpose };

export interface Resource {
  /** The address after redirects: the base of the references inside. */
  readonly uri: string;
  readonly bytes: Uint8Array;
  /** From the HTTP header, where there was one. */
  readonly charset?: string;
  readonly mediaType?: string;
}

/** What stands for a failed read in the record. Any other error passes. */
function versionOfFailure(error: unknown): Version {
  if (error instanceof LimitError) return { stamp: error.limit, modified: 0, size: 0 };
  if (!(error instanceof ResourceError)) throw error;
  if (error.code === "missing" || error.code === "denied") return { stamp: error.code, modified: 0, size: 0 };
  return { stamp: FAILED, modified: 0, size: 0 };
}

/** Every file and URL is read through a resolver. It serves one piece of work, and records all that the work asks for. */
export class Resolver {
  readonly policy: AccessPolicy;
  /** What has been read or looked for so far, in order. */
  readonly record: Dependency[] = [];
  private network: Network | undefined;

  constructor(policy: AccessPolicy, network?: Network) {
    this.policy = policy;
    this.network = network;
  }

  /** Whether any read could use the network. */
  get online(): boolean {
    return this.policy.origins !== undefined && this.policy.origins.length > 0;
  }

  /** Resolvers with the same key give a reference the same meaning, and so can share what they made. */
  get cacheKey(): string {
    return "";
  }

  /** The absolute URI of a reference in a document. */
  resolve(reference: string, baseUri: string): string {
    const uri = resolveUri(reference, baseUri);
    if (uri === undefined) throw new ResourceError("missing", `"${reference}" is not a valid address`);
    if (!uri.startsWith("file:")) return uri;
    if (baseUri.startsWith("http") || baseUri.startsWith("data:")) {
      const origin = baseUri.startsWith("http") ? `${baseUri} came from the network, and` : "a data: address";
      throw new ResourceError("denied", `${origin} may not name the file ${uri}`);
    }
    return withPercentEscaped(uri);
  }

  /** Throws a `ResourceError`, a `LimitError`, or an `Interruption` while the network is awaited. */
  read(uri: string, purpose: Purpose): Resource {
    try {
      return this.readExactly(uri, purpose);
    } catch (error) {
      const found = error instanceof ResourceError ? this.search(uri) : undefined;
      if (found === undefined) throw error;
      return this.readExactly(found, purpose);
    }
  }

  /** The first bytes of a file, however large it is. */
  readStart(uri: string, purpose: Purpose, length: number): Uint8Array {
    return this.readExactly(uri, purpose, length).bytes;
  }

  /** The size and age of what `read` would give, without reading a file. It fails as `read` does. */
  inspect(uri: string, purpose: Purpose): Version {
    try {
      return this.note(uri, purpose, this.versionAt(uri, purpose));
    } catch (error) {
      this.note(uri, purpose, versionOfFailure(error));
      throw error;
    }
  }

  /** Whether there is something at an address that may be read. */
  exists(uri: string): boolean {
    try {
      this.inspect(uri, "document");
      return true;
    } catch (error) {
      if (error instanceof ResourceError) return false;
      if (error instanceof LimitError) return true;
      throw error;
    }
  }

  /**
   * Whether reading these things now, under this resolver's policy, would give what it gave before.
   * If so, they are recorded as read. It may wait for the network, as `read` does.
   */
  reuse(dependencies: Dependencies): boolean {
    const { list } = dependencies;
    const isKnown = this.policy.checksEveryUse
      ? dependencies.pathsAdmittedBy(this.policy)?.every((path, index) => hasStamp(path, list[index].stamp))
      : dependencies.trusted(this.policy);
    if (!isKnown) {
      if (!list.every((dependency) => this.unchanged(dependency))) return false;
      dependencies.trust(this.policy);
    }
    for (const dependency of list) this.record.push(dependency);
    return true;
  }

  /** Whether an address leads to a file that a visitor has uploaded. */
  isUpload(uri: string): boolean {
    const { uploadRoots } = this.policy;
    if (uploadRoots === undefined || uploadRoots.length === 0) return false;
    const address = this.localize(uri);
    return address.startsWith("file:") && isSavedUpload(fileOf(address), uploadRoots);
  }

  /** The real path that `write` would write to. Throws a `ResourceError` if the policy forbids it. */
  writablePath(uri: string): string {
    const { writeRoots } = this.policy;
    if (writeRoots === undefined || writeRoots.length === 0) {
      throw new ResourceError("denied", `${fileOf(uri)} may not be written: writing files is not allowed here`);
    }
    return confine(pathOf(uri), writeRoots, this.policy, "written");
  }

  /** Replaces a file in one step, or adds to its end. Missing folders are made. */
  write(uri: string, bytes: Uint8Array, { append = false } = {}): void {
    writeFile(this.writablePath(uri), bytes, append);
  }

  /** Where to read what an address names. A site reads its own `http:` addresses from its own files. */
  protected localize(uri: string): string {
    return uri;
  }

  private readExactly(uri: string, purpose: Purpose, atMost?: number): Resource {
    try {
      const address = this.localize(uri);
      if (!address.startsWith("file:")) return this.note(uri, purpose, this.download(address, purpose));
      const { bytes, version } = readFile(pathOf(address), this.policy, atMost);
      if (purpose === "stylesheet" && this.isUpload(address)) {
        throw new ResourceError("denied", `${fileOf(address)} is a visitor's upload, and may not be run`);
      }
      this.note(uri, purpose, version);
      return { uri: address, bytes };
    } catch (error) {
      this.note(uri, purpose, versionOfFailure(error));
      throw error;
    }
  }

  private search(uri: string): string | undefined {
    const name = fileOf(uri).split(/[/\\]/).pop() ?? "";
    return this.policy.searchPaths
      ?.map((folder) => pathToFileURL(join(folder, name)).href)
      .find((at) => this.exists(at));
  }

  /** What the error for a forbidden origin adds, to say how one is allowed. */
  protected get originAdvice(): string {
    return "";
  }

  private download(uri: string, purpose: Purpose): Download {
    if (uri.startsWith("data:")) return readDataUrl(splitFragment(uri)[0]);
    const url = parsedUrl(uri);
    if (url === undefined || !allowsOrigin(this.policy, url)) {
      throw new ResourceError("denied", `${uri} is not on an origin that may be fetched from${this.originAdvice}`);
    }
    if (purpose === "entity" && this.policy.noNetEntities) {
      throw new ResourceError("denied", `${uri} is not fetched, because of NoNetEntities`);
    }
    this.network ??= new Downloads();
    return this.network.get(splitFragment(uri)[0], this.policy);
  }

  private versionAt(uri: string, purpose: Purpose): Version {
    const address = this.localize(uri);
    if (!address.startsWith("file:")) return this.download(address, purpose);
    return (purpose === "listing" ? inspectEntry : inspectFile)(pathOf(address), this.policy);
  }

  private unchanged({ uri, purpose, stamp }: Dependency): boolean {
    if (purpose === "permission") return true;
    if (stamp === UNSETTLED || stamp === FAILED) return false;
    try {
      return this.versionAt(uri, purpose).stamp === stamp;
    } catch (error) {
      return versionOfFailure(error).stamp === stamp;
    }
  }

  private note<Found extends Version>(uri: string, purpose: Purpose, found: Found): Found {
    this.record.push({ uri, purpose, stamp: found.stamp, modified: found.modified, size: found.size });
    return found;
  }
}
