import { constants } from "node:os";
import { oneLine } from "../handlers/core/log-line.js";
import { buildSite } from "../server/build/build.js";
import type { FileKind, Progress } from "../server/build/entry.js";
import { counted } from "./counted.js";
import { type SiteFlags, siteReader } from "./site.js";

interface Flags extends SiteFlags {
  readonly out: string;
  readonly url?: string;
  readonly keepXml?: boolean;
  readonly forwardFeeds?: boolean;
  readonly clean?: boolean;
}

const STOP_SIGNALS = ["SIGINT", "SIGTERM"] as const;
const CLEAR_LINE = "\r\x1b[K";
/** Where there is no terminal, progress is a line this often. */
const PROGRESS_INTERVAL_MS = 2000;

class Report implements Progress {
  readonly failures: string[] = [];
  readonly written = { page: 0, copy: 0, forward: 0 };
  removals = 0;
  private readonly said = new Set<string>();
  private lastProgress = performance.now();

  reading(path: string, done: number, total: number): void {
    const line = oneLine(`[${done + 1}/${total}] ${path}`);
    if (process.stdout.isTTY) process.stdout.write(CLEAR_LINE + line.slice(0, (process.stdout.columns || 80) - 1));
    else if (performance.now() - this.lastProgress > PROGRESS_INTERVAL_MS) {
      this.lastProgress = performance.now();
      console.log(line);
    }
  }

  wrote(path: string, target: string, kind: FileKind): void {
    this.written[kind]++;
    this.clear();
    if (kind === "page") console.log(oneLine(`${path} -> ${target}`));
  }

  removed(target: string): void {
    this.removals++;
    this.clear();
    console.log(oneLine(`removed ${target}`));
  }

  warn(path: string, text: string): void {
    this.say(`warning: ${path}: ${text}`);
  }

  fail(path: string, text: string): void {
    this.failures.push(oneLine(`error: ${path}: ${text}`));
  }

  /** A stylesheet that every page uses would otherwise say the same for each. */
  say(line: string): void {
    if (this.said.has(line)) return;
    this.said.add(line);
    this.clear();
    console.error(oneLine(line));
  }

  clear(): void {
    if (process.stdout.isTTY) process.stdout.write(CLEAR_LINE);
  }
}

function publicAddress(text: string): URL {
  if (URL.canParse(text) && /^https?:\/\//i.test(text)) return new URL(text);
  throw new Error(`--url must be the site's whole address, such as https://example.org/notes/, not "${text}"`);
}

export async function build(given: string | undefined, flags: Flags): Promise<number> {
  const { out, url, keepXml, forwardFeeds, clean } = flags;
  const report = new Report();
  const stop = new AbortController();
  const onSignal = (name: NodeJS.Signals) => stop.abort(constants.signals[name]);
  for (const name of STOP_SIGNALS) process.once(name, onSignal);
  const { signal } = stop;
  try {
    await buildSite(await siteReader(given, flags)(), {
      out,
      url: url === undefined ? undefined : publicAddress(url),
      keepXml,
      forwardFeeds,
      clean,
      progress: report,
      onWarning: (line) => report.say(line),
      signal,
    });
  } catch (error) {
    if (!signal.aborted) throw error;
  } finally {
    for (const name of STOP_SIGNALS) process.off(name, onSignal);
    report.clear();
  }
  const { failures, written } = report;
  for (const failure of failures) console.error(failure);
  const verdict = signal.aborted ? ", and was stopped" : failures.length > 0 ? `; ${failures.length} failed` : "";
  console.log(
    `Wrote ${counted(written.page, "page")} and copied ${counted(written.copy, "file")} to ${out}${verdict}.`,
  );
  if (clean) console.log(`Removed ${counted(report.removals, "old file")}.`);
  return signal.aborted ? 128 + signal.reason : Number(failures.length > 0);
}
