import { RecentKeys } from "../../shared/recent-keys.js";
import type { Job } from "./job.js";

const REMEMBERED_MS = 60_000;
/** A job that blocks this long twice in a row does it where no watchdog reaches. Once may be a busy machine. */
const BLOCKING_MS = 150;

/** Jobs with the same name are likely to cost about the same. */
function nameOf(job: Job): string {
  if (job.kind !== "render") return job.kind === "parse" ? job.source.uri : job.stylesheet.uri;
  return `${job.posted ? "POST" : "GET"} ${job.source.uri} ${job.stages[0].stylesheet.uri}`;
}

/** What is known of recent jobs, so that the event loop wastes less time on those that end up on a thread. */
export class JobHistory {
  /** These may be quick with other parameters, so they still get a short try. */
  private readonly slow = new RecentKeys(REMEMBERED_MS);
  private readonly threadOnly = new RecentKeys(REMEMBERED_MS);
  private readonly blockedOnce = new RecentKeys();

  wasSlow(job: Job): boolean {
    return this.slow.has(nameOf(job));
  }

  needsThread(job: Job): boolean {
    return this.threadOnly.has(nameOf(job));
  }

  noteSlow(job: Job): void {
    this.slow.add(nameOf(job));
  }

  noteQuick(job: Job): void {
    this.slow.delete(nameOf(job));
  }

  noteNeedsThread(job: Job): void {
    this.threadOnly.add(nameOf(job));
  }

  /** Notes how long a try held the event loop. */
  noteDuration(job: Job, milliseconds: number): void {
    const name = nameOf(job);
    if (milliseconds <= BLOCKING_MS) this.blockedOnce.delete(name);
    else if (this.blockedOnce.has(name)) this.threadOnly.add(name);
    else this.blockedOnce.add(name);
  }
}
