import { randomUUID } from "node:crypto";
import { LRUCache } from "lru-cache";
import { type Dependency, UNSETTLED } from "../../engine/resources/dependencies.js";
import { versionOf } from "../../engine/resources/files.js";
import { fileOf } from "../../engine/resources/uri.js";
import type { Request } from "../core/request.js";
import type { Site } from "../core/site.js";
import { statOf } from "./files.js";

/** A client chooses the paths that are looked for, so each list is bounded by the length of its paths. */
const BOUNDS = { maxSize: 1024 * 1024, sizeCalculation: (_: unknown, file: string) => file.length + 100 };
/** File times are coarse, so a file this young may have changed after the request read it. */
const CLOCK_SLACK_MS = 20;

function stampOf(file: string): string {
  const stats = statOf(file);
  if (stats === undefined) return "missing";
  return stats.isDirectory() ? "folder" : versionOf(stats).stamp;
}

/**
 * Under `--dev`, the files that responses were made from, and those that were looked for in vain.
 * Watching these alone means that a log or an editor's swap file in the site reloads nothing.
 */
export class UsedFiles {
  private readonly stamps = new LRUCache<string, string>(BOUNDS);
  private readonly read = new LRUCache<string, true>(BOUNDS);
  private version = randomUUID();

  add(file: string, request: Request): void {
    if (this.stamps.get(file) !== undefined) return;
    const age = Date.now() - (statOf(file)?.ctimeMs ?? 0);
    const mayBeStale = age >= 0 && age < performance.now() - request.startedAt + CLOCK_SLACK_MS;
    this.stamps.set(file, mayBeStale ? UNSETTLED : stampOf(file));
  }

  addRecord(record: readonly Dependency[], request: Request): void {
    for (const { uri, size } of record) {
      if (!uri.startsWith("file:")) continue;
      this.add(fileOf(uri), request);
      if (size > 0) this.read.set(fileOf(uri), true);
    }
  }

  /** Whether a transform has read the file, which shows that it was allowed to. */
  wasRead(file: string): boolean {
    return this.read.has(file);
  }

  /** A text that is new whenever one of the files has changed. */
  currentVersion(): string {
    for (const [file, known] of [...this.stamps]) {
      const stamp = stampOf(file);
      if (stamp === known) continue;
      this.stamps.set(file, stamp);
      this.version = randomUUID();
    }
    return this.version;
  }
}

const createUsedFiles = () => new UsedFiles();

export const usedFilesOf = (site: Site): UsedFiles => site.shared(createUsedFiles);
