import { LRUCache } from "lru-cache";
import { LimitError } from "../../../engine/errors.js";
import { sqlExtensions } from "../../../engine/extensions/sql/index.js";
import { whenDownloaded } from "../../../engine/resources/network/settle.js";
import type { Site } from "../../core/site.js";
import { budgetsOf } from "../../shared/cache-shares.js";
import type { Access } from "../access/rules.js";
import { Attempt } from "./attempt.js";
import { EngineCache } from "./engine-cache.js";
import {
  FEW_CHECKS,
  INLINE_BYTES,
  INLINE_OUTPUT_SIZE,
  InlineResolver,
  inlineWatchdog,
  pureOrHandOver,
  TooHeavy,
  timedOut,
} from "./event-loop.js";
import type { EngineSettings, Job, Products, Report } from "./job.js";
import { openNetworkLine } from "./thread/network.js";
import { Pool, type PoolSettings } from "./thread/pool.js";
import { Turns } from "./turns.js";

/** The milliseconds that a job gets on the event loop; and the same for one that has been slow before. */
const FIRST_TRY_MS = 25;
const LATER_TRY_MS = 3;
/** A job that blocks this long twice in a row does it where no watchdog reaches. Once may be a busy machine. */
const UNWATCHED_MS = 150;

function createEngineCache(site: Site): EngineCache {
  return new EngineCache(budgetsOf(site), [...sqlExtensions, ...site.extensions].map(pureOrHandOver));
}

const createPools = () => new Map<string, Pool>();
const createTurns = () => new Turns();

/** Jobs with the same name are likely to cost about the same. */
function nameOf(job: Job): string {
  if (job.kind !== "render") return job.kind === "parse" ? job.source.uri : job.stylesheet.uri;
  return `${job.posted ? "POST" : "GET"} ${job.source.uri} ${job.stages[0].stylesheet.uri}`;
}

/** Whether what comes with the job is too much to read on the event loop. */
function bringsMuch(job: Job): boolean {
  const posted = job.kind === "render" ? job.posted : undefined;
  if (posted && "body" in posted) return true;
  const source = job.kind === "compile" ? job.stylesheet.within : job.source;
  return (source?.content?.bytes.length ?? 0) + (posted?.size ?? 0) > INLINE_BYTES;
}

/**
 * Decides where jobs run. Most pages take less time than a trip to another thread, so a job starts on the event loop.
 * If it proves heavy it is interrupted, which undoes it, and starts again in the pool.
 */
export class Scheduler {
  private readonly engineCache: EngineCache;
  private readonly pool: Pool;
  private readonly turns: Turns;
  private readonly inlineSettings: EngineSettings;
  /** A page that was slow may be quick with other parameters, so it still gets a short try unless that is hopeless. */
  private readonly heavy = new LRUCache<string, "sometimes" | "always">({ max: 2000, ttl: 60_000 });
  private readonly suspects = new LRUCache<string, true>({ max: 2000 });

  constructor(
    site: Site,
    private readonly settings: EngineSettings,
    poolSettings: PoolSettings,
  ) {
    const pools = site.shared(createPools);
    const key = JSON.stringify(poolSettings);
    this.pool = pools.get(key) ?? new Pool(site, poolSettings);
    pools.set(key, this.pool);
    this.engineCache = site.shared(createEngineCache);
    this.turns = site.shared(createTurns);
    this.inlineSettings = { ...settings, maxOutputSize: Math.min(settings.maxOutputSize, INLINE_OUTPUT_SIZE) };
  }

  /** A job that fails gives a report. It rejects only if the job could not be seen through. */
  async run<J extends Job>(job: J, access: Access): Promise<Report<Products[J["kind"]]>> {
    const { settings } = this;
    const deadline = performance.now() + settings.timeout * 1000;
    const checkTime = (): void => {
      if (performance.now() > deadline) throw timedOut(settings.timeout);
    };
    let inline = await whenDownloaded(() => this.tryInline(job, access, this.turns.isCrowded), checkTime);
    if (inline === "later") {
      await this.turns.next();
      checkTime();
      inline = await whenDownloaded(() => this.tryInline(job, access, false), checkTime);
    }
    return (inline ?? (await this.runApart(job, access, deadline))) as Report<Products[J["kind"]]>;
  }

  private async runApart(
    job: Job,
    { permissions, policy, network, signal }: Access,
    deadline: number,
  ): Promise<Report> {
    const downloads = network && openNetworkLine(network, policy);
    const task = { job, settings: this.settings, permissions, line: downloads?.line };
    const report = await this.pool.run(task, deadline, signal).finally(downloads?.close);
    // It only seemed slow, on a busy machine or in a cold process. Shorter tries would make it seem so ever more often.
    const name = nameOf(job);
    if ((report.notes.checks ?? 0) <= FEW_CHECKS && this.heavy.peek(name) === "sometimes") this.heavy.delete(name);
    return report;
  }

  /** A job that is cut short only because the event loop `isCrowded` is owed its full try later. */
  private tryInline(job: Job, { policy, network }: Access, isCrowded: boolean): Report | "later" | undefined {
    if (this.settings.engine === "saxon" || bringsMuch(job)) return undefined;
    const history = this.heavy.size === 0 ? undefined : this.heavy.get(nameOf(job));
    if (history === "always") return undefined;
    const watchdog = inlineWatchdog(history || isCrowded ? LATER_TRY_MS : FIRST_TRY_MS);
    const attempt = new Attempt(this.engineCache, this.inlineSettings, new InlineResolver(policy, network), watchdog);
    const start = performance.now();
    try {
      const report = attempt.perform(job);
      if (this.needsMoreRoom(report)) throw new TooHeavy(false);
      return report;
    } catch (error) {
      if (!(error instanceof TooHeavy)) throw error;
      if (!error.always) {
        this.turns.noteWaste();
        if (isCrowded && !history) return "later";
      }
      this.heavy.set(nameOf(job), error.always ? "always" : "sometimes");
      return undefined;
    } finally {
      this.noteBlocking(job, performance.now() - start);
    }
  }

  private noteBlocking(job: Job, milliseconds: number): void {
    const hasBlocked = milliseconds > UNWATCHED_MS;
    if (!hasBlocked && this.suspects.size === 0) return;
    const name = nameOf(job);
    if (!hasBlocked) this.suspects.delete(name);
    else if (this.suspects.has(name)) this.heavy.set(name, "always");
    else this.suspects.set(name, true);
  }

  private needsMoreRoom({ failure }: Report): boolean {
    const isLowered = this.inlineSettings.maxOutputSize < this.settings.maxOutputSize;
    return isLowered && failure instanceof LimitError && failure.limit === "MaxOutputSize";
  }
}
