import { mkdirSync, mkdtempSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { configOf, EDITED, FIXED, FRAGILE } from "./files.js";

/** The milliseconds within which an edit must show. */
const FRESHNESS = 1000;
const FRAGILE_STATES = ["whole", "whole", "deleted", "whole", "whole", "half"];

/** The site's folder, and the record of its changes by which answers are judged. */
export class SoakSite {
  folder = mkdtempSync(join(tmpdir(), "pixsl-soak-"));
  /** For each file, the time from which each of its versions must have displaced the one before. */
  #due = new Map([...Object.keys(EDITED), FRAGILE.name, "site.pi3"].map((name) => [name, [0]]));
  #edits = 0;
  #reloading = Promise.resolve();

  constructor(upstream) {
    this.upstream = upstream;
    for (const [name, text] of Object.entries(FIXED)) this.#replace(name, text);
    for (const [name, textOf] of Object.entries(EDITED)) this.#replace(name, textOf(0));
    this.#replace("site.pi3", configOf(0, upstream));
  }

  edit() {
    const names = [...Object.keys(EDITED), FRAGILE.name];
    const name = names[this.#edits++ % names.length];
    const due = this.#due.get(name);
    if (name === FRAGILE.name) this.#disturb(FRAGILE_STATES[due.length % FRAGILE_STATES.length]);
    else this.#replace(name, EDITED[name](due.length));
    due.push(performance.now() + FRESHNESS);
  }

  reconfigure(reload) {
    this.#reloading = this.#reloading.then(async () => {
      const due = this.#due.get("site.pi3");
      const version = due.push(Number.POSITIVE_INFINITY) - 1;
      this.#replace("site.pi3", configOf(version, this.upstream));
      await reload();
      due[version] = performance.now();
    });
    return this.#reloading;
  }

  /** The versions of a file that a request sent at this time may have met. */
  versionsSince(name, sent) {
    const due = this.#due.get(name);
    const oldest = due.findLastIndex((time) => time <= sent);
    return Array.from({ length: due.length - oldest }, (_, n) => oldest + n);
  }

  fragileStatesSince(sent) {
    return this.versionsSince(FRAGILE.name, sent).map((version) => FRAGILE_STATES[version % FRAGILE_STATES.length]);
  }

  remove() {
    rmSync(this.folder, { recursive: true, force: true });
  }

  #disturb(state) {
    const { name, text } = FRAGILE;
    if (state === "whole") this.#replace(name, text);
    else if (state === "half") writeFileSync(join(this.folder, name), text.slice(0, -40));
    else rmSync(join(this.folder, name));
  }

  #replace(name, text) {
    const file = join(this.folder, name);
    mkdirSync(dirname(file), { recursive: true });
    writeFileSync(`${file}.new`, text);
    renameSync(`${file}.new`, file);
  }
}
