import type { AccessPolicy, Purpose } from "./policy.js";
import { fileOf } from "./uri.js";

/** One state of a file or URL. */
export interface Version {
  /** Changes whenever the content may have. What cannot be read has the kind of its error as a stamp. */
  readonly stamp: string;
  /** The time of the last edit, in milliseconds since 1970; 0 if it is unknown. */
  readonly modified: number;
  readonly size: number;
}

/** The stamp of what may change unnoticed. It counts as changed at every check. */
export const UNSETTLED = "";

/** The stamp of what could not be read for a reason that may pass, such as a network error. It too counts as changed. */
export const FAILED = "failed";

/** Something that was read, or looked for in vain. Plain data. */
export interface Dependency extends Version {
  /** The address that was asked for. */
  readonly uri: string;
  readonly purpose: Purpose;
}

/** A check of a file takes microseconds, so this keeps checking to about a hundredth of the time. */
const TRUST_MS_PER_FILE = 2;
const MAX_TRUST_MS = 250;
/** A list that is used this often between two checks is trusted for twice as long. */
const BUSY_USES = 4;

const BYTES_PER_DEPENDENCY = 120;

/** All that a cached result was made from. `Resolver.reuse` says whether it still holds. */
export class Dependencies {
  readonly list: readonly Dependency[];
  /** Those of the list that differ between visitors, and so are never taken on trust. */
  readonly permissions: readonly Dependency[];
  /** The memory that the list takes, in bytes. */
  readonly size: number;
  private trustedUnder: AccessPolicy | undefined = undefined;
  private trustedUntil = 0;
  private trustedFor = 0;
  private uses = 0;
  private paths: readonly string[] | undefined = undefined;

  constructor(record: readonly Dependency[]) {
    const distinct = new Map(record.map((used) => [`${used.purpose} ${used.stamp} ${used.uri}`, used]));
    this.list = [...distinct.values()];
    this.permissions = this.list.filter(({ purpose }) => purpose === "permission");
    this.size = this.list.reduce((sum, { uri, stamp }) => sum + uri.length + stamp.length + BYTES_PER_DEPENDENCY, 0);
  }

  /** Something is missing that may be there next time. */
  get hasFailure(): boolean {
    return this.list.some(({ stamp }) => stamp === FAILED);
  }

  /** Whether the list was found current so recently that it need not be checked again. */
  trusted(policy: AccessPolicy): boolean {
    this.uses++;
    return policy === this.trustedUnder && performance.now() < this.trustedUntil;
  }

  /** The paths of the list's files, if this very policy has admitted them. */
  pathsAdmittedBy(policy: AccessPolicy): readonly string[] | undefined {
    if (policy !== this.trustedUnder) return undefined;
    this.paths ??= this.list.map(({ uri }) => fileOf(uri));
    return this.paths;
  }

  /** Notes that the list is current. What comes from the network may depend on who asks, so it earns no trust. */
  trust(policy: AccessPolicy): void {
    if (!this.list.every(({ uri }) => uri.startsWith("file:") || uri.startsWith("data:"))) return;
    const least = this.list.length * TRUST_MS_PER_FILE;
    this.trustedFor = Math.min(Math.max(least, this.uses > BUSY_USES ? 2 * this.trustedFor : 0), MAX_TRUST_MS);
    this.trustedUnder = policy;
    this.trustedUntil = performance.now() + this.trustedFor;
    this.uses = 0;
  }
}
