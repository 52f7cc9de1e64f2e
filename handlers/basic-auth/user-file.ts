import { createHmac, randomBytes } from "node:crypto";
import { describePlace } from "../../config/errors.js";
import { readText } from "../../config/text.js";
import { UNSETTLED } from "../../engine/resources/dependencies.js";
import { versionOf } from "../../engine/resources/files.js";
import { statOf } from "../shared/files.js";
import { isKnownHash } from "./hashes.js";
import type { Verifier } from "./verifier.js";

/** An htpasswd file, read again whenever it changes. */
export class UserFile {
  private version = UNSETTLED;
  private hashes = new Map<string, string>();
  /** An HMAC of each user's last accepted login, because bcrypt is too slow to run for every image of a page. */
  private readonly accepted = new Map<string, string>();
  private readonly key = randomBytes(32);

  constructor(
    private readonly file: string,
    private readonly verifier: Verifier,
  ) {}

  /** Reads the file again if it has changed. Returns a warning for each line that cannot be used. */
  async refresh(): Promise<string[]> {
    const stats = statOf(this.file);
    const version = stats ? versionOf(stats).stamp : UNSETTLED;
    if (version !== UNSETTLED && version === this.version) return [];
    const hashes = new Map<string, string>();
    const warnings: string[] = [];
    for (const [i, line] of (await readText(this.file)).split("\n").entries()) {
      if (/^\s*(?:#|$)/.test(line)) continue;
      const [user, stored = ""] = line.trim().split(":");
      const place = describePlace({ file: this.file, line: i + 1 });
      if (!isKnownHash(stored))
        warnings.push(`${place} has no password hash of a known kind; make one with "htpasswd -B"`);
      else if (!hashes.has(user)) hashes.set(user, stored);
    }
    this.hashes = hashes;
    this.version = version;
    return warnings;
  }

  /** Says whether the password is the user's. It gives false without hashing once `isWaiting` does. */
  async accepts(user: string, password: string, isWaiting: () => boolean): Promise<boolean> {
    const stored = this.hashes.get(user);
    // An unknown name costs what a known one does, so that timing does not tell them apart.
    const [tried] = stored === undefined ? this.hashes.values() : [stored];
    if (tried === undefined) return false;
    const login = createHmac("sha256", this.key).update(`${user}:${tried}:${password}`).digest("base64");
    if (stored !== undefined && this.accepted.get(user) === login) return true;
    const isRight = (await this.verifier.verify(login, { password, stored: tried }, isWaiting)) && stored !== undefined;
    if (isRight) this.accepted.set(user, login);
    return isRight;
  }
}
