import { readdir, readFile, stat } from "node:fs/promises";
import { join } from "node:path";
import type { Mapping, Site } from "../../handlers/core/site.js";
import { servablePath } from "../../handlers/shared/files.js";
import { mentionsProcessor, SCRIPT_NAME } from "./script-element.js";

const SCRIPT = /\.[cm]?js$/i;
/** Each page is searched when it is sent. These count too, because a script may load one into another page. */
const PAGE = /\.(?:x?html?|xslt?)$/i;

const MAX_ENTRIES = 100_000;
const MAX_SCRIPTS = 5000;
const MAX_PAGES = 500;
const MAX_FILE_SIZE = 32 * 2 ** 20;

const MIN_INTERVAL_MS = 1000;
/** The pause between two scans is this many times as long as a scan, so that large sites pay little. */
const PAUSE_FACTOR = 100;
/** A request waits for a new scan only if the last one took no longer than this. */
const QUICK_SCAN_MS = 50;

/** Lists files nearest first. It follows links, and relies on `MAX_ENTRIES` to end a circle of them. */
async function listFiles(mappings: readonly Mapping[]): Promise<string[]> {
  const folders = mappings.map(({ folder }) => folder);
  const files = [...folders];
  for (const folder of folders) {
    if (files.length + folders.length > MAX_ENTRIES) break;
    for (const entry of await readdir(folder, { withFileTypes: true }).catch(() => [])) {
      if (entry.name.startsWith(".") || entry.name === "node_modules" || entry.name === SCRIPT_NAME) continue;
      if (!entry.isDirectory()) files.push(join(folder, entry.name));
      if (!entry.isFile()) folders.push(join(folder, entry.name));
    }
  }
  return files;
}

/** Knows whether the scripts or pages in a site's folders mention `XSLTProcessor`, and notices edits. */
export class FolderScan {
  private isFound: boolean | undefined;
  private scanning: Promise<boolean> | undefined;
  private nextScanAt = 0;
  private lastDuration = 0;
  /** What each file held, so that it is read again only when it changes. */
  private files = new Map<string, { readonly stamp: string; readonly mentions: boolean }>();

  constructor(
    private readonly site: Site,
    private readonly mappings: readonly Mapping[],
  ) {}

  /** `now` is by `performance.now()`. */
  mentions(now: number): boolean | Promise<boolean> {
    if (this.scanning !== undefined || now < this.nextScanAt) return this.isFound ?? this.scanning ?? false;
    this.scanning = this.scan();
    return this.isFound === undefined || this.lastDuration <= QUICK_SCAN_MS ? this.scanning : this.isFound;
  }

  private async scan(): Promise<boolean> {
    const start = performance.now();
    const all = await listFiles(this.mappings);
    const scripts = all.filter((file) => SCRIPT.test(file)).slice(0, MAX_SCRIPTS);
    const pages = all.filter((file) => PAGE.test(file)).slice(0, MAX_PAGES);
    const known = this.files;
    this.files = new Map();
    let isFound = false;
    for (const file of [...scripts, ...pages]) {
      isFound = await this.search(file, known).catch(() => false);
      if (isFound) break;
    }
    this.lastDuration = performance.now() - start;
    this.nextScanAt = performance.now() + Math.max(MIN_INTERVAL_MS, PAUSE_FACTOR * this.lastDuration);
    this.scanning = undefined;
    this.isFound = isFound;
    return isFound;
  }

  private async search(file: string, known: FolderScan["files"]): Promise<boolean> {
    const stats = await stat(file);
    const stamp = `${stats.size} ${stats.ctimeMs}`;
    let entry = known.get(file);
    if (entry?.stamp !== stamp) {
      const isServed = stats.isFile() && typeof servablePath(file, this.site, this.mappings) === "string";
      entry = { stamp, mentions: isServed && stats.size <= MAX_FILE_SIZE && mentionsProcessor(await readFile(file)) };
    }
    this.files.set(file, entry);
    return entry.mentions;
  }
}
