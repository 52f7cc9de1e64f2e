import { LimitError } from "../../../engine/errors.js";
import { blockingExtensions } from "../../../engine/extensions/built-in.js";
import { withMemoryGuard } from "../../../engine/memory.js";
import { whenDownloaded } from "../../../engine/resources/network/settle.js";
import { COMPILE_LIMIT_SECONDS } from "../../../engine/xslt3/compile.js";
import type { Site } from "../../core/site.js";
import { cacheShare } from "../../shared/cache-shares.js";
import type { Access } from "../access/access.js";
import { Attempt } from "./attempt.js";
import { EngineCache } from "./engine-cache.js";
import {
  FEW_CHECKS,
  INLINE_BYTES,
  INLINE_OUTPUT_SIZE,
  InlineResolver,
  inlineMemoryGuard,
  inlineWatchdog,
  pureOrHandOver,
  TooHeavy,
} from "./event-loop.js";
import { type EngineSettings, inputSize, type Job, type Products, type Report, resultSize, timedOut } from "./job.js";
import { JobHistory } from "./job-history.js";
import { JobMemory } from "./job-memory.js";
import { Pool, type PoolSettings } from "./thread/pool.js";
import { Turns } from "./turns.js";

/** The milliseconds that a job gets on the event loop; and the same for one that has been slow before. */
const FULL_TRY_MS = 25;
const SHORT_TRY_MS = 3;

/** How a try on the event loop ends: with the job's report, or with where the job goes next. */
type Tried = { readonly report: Report } | { readonly next: "thread" | "full try" };

function createEngineCache(site: Site): EngineCache {
  const sizes = { programs: cacheShare(site, "programs"), documents: cacheShare(site, "documents") };
  return new EngineCache(sizes, [...blockingExtensions, ...site.extensions].map(pureOrHandOver));
}

const createTurns = () => new Turns();

/**
 * Decides where jobs run. Most pages take less time than a trip to another thread, so a job starts on the event loop.
 * If it proves heavy it is interrupted, which undoes it, and starts again in the pool.
 */
export class Scheduler {
  private readonly engineCache: EngineCache;
  private readonly pool: Pool;
  private readonly turns: Turns;
  private readonly inlineSettings: EngineSettings;
  private readonly maxMemory: number;
  private readonly history = new JobHistory();

  constructor(
    site: Site,
    private readonly settings: EngineSettings,
    poolSettings: PoolSettings,
  ) {
    this.pool = Pool.for(site, poolSettings);
    this.engineCache = site.shared(createEngineCache);
    this.turns = site.shared(createTurns);
    this.inlineSettings = { ...settings, maxOutputSize: Math.min(settings.maxOutputSize, INLINE_OUTPUT_SIZE) };
    this.maxMemory = poolSettings.maxMemory;
  }

  /** A job that fails gives a report. It rejects only if the job could not be seen through. */
  async run<J extends Job>(job: J, access: Access): Promise<Report<Products[J["kind"]]>> {
    const settings = this.settingsFor(job);
    const deadline = performance.now() + settings.timeout * 1000;
    const checkTime = (): void => {
      if (performance.now() > deadline) throw timedOut(settings.timeout);
    };
    let tried = await whenDownloaded(() => this.tryInline(job, access, this.turns.isCrowded), checkTime);
    if ("next" in tried && tried.next === "full try") {
      await this.turns.next();
      checkTime();
      tried = await whenDownloaded(() => this.tryInline(job, access, false), checkTime);
    }
    if ("report" in tried) return tried.report as Report<Products[J["kind"]]>;

    const report = await this.pool.run(job, settings, access, deadline);
    // A job that did this little only seemed slow, on a busy machine or in a cold process. It gets full tries again.
    if ((report.notes.checks ?? 0) <= FEW_CHECKS) this.history.noteQuick(job);
    return report as Report<Products[J["kind"]]>;
  }

  /** SaxonJS can take over a minute to compile, once, and a stylesheet that timed out would never be cached. */
  private settingsFor({ kind }: Job): EngineSettings {
    const { settings } = this;
    if (kind !== "compile" || settings.engine !== "saxon") return settings;
    return { ...settings, timeout: Math.max(settings.timeout, COMPILE_LIMIT_SECONDS) };
  }

  /** A job that is cut short only because the event loop `isCrowded` is owed its full try later. */
  private tryInline(job: Job, access: Access, isCrowded: boolean): Tried {
    const { history } = this;
    if (this.needsThread(job)) return { next: "thread" };
    const wasSlow = history.wasSlow(job);
    const start = performance.now();
    try {
      return { report: this.runInline(job, access, wasSlow || isCrowded ? SHORT_TRY_MS : FULL_TRY_MS) };
    } catch (error) {
      if (!(error instanceof TooHeavy)) throw error;
      if (error.always) history.noteNeedsThread(job);
      else {
        this.turns.noteInterruption();
        if (isCrowded && !wasSlow) return { next: "full try" };
        history.noteSlow(job);
      }
      return { next: "thread" };
    } finally {
      history.noteDuration(job, performance.now() - start);
    }
  }

  private needsThread(job: Job): boolean {
    const postedSize = job.kind === "render" ? (job.posted?.content.length ?? 0) : 0;
    const isLarge = inputSize(job) + postedSize > INLINE_BYTES;
    return isLarge || this.settings.engine === "saxon" || this.history.needsThread(job);
  }

  private runInline(job: Job, access: Access, milliseconds: number): Report {
    const { engineCache, inlineSettings } = this;
    const attempt = new Attempt(engineCache, inlineSettings, new InlineResolver(access), inlineWatchdog(milliseconds));
    const memory = new JobMemory(access.request);
    let report: Report | undefined;
    try {
      report = withMemoryGuard(inlineMemoryGuard(memory, this.maxMemory), () => attempt.perform(job));
    } finally {
      memory.release(report && resultSize(job, report));
    }
    const isLowered = inlineSettings.maxOutputSize < this.settings.maxOutputSize;
    const { failure } = report;
    if (isLowered && failure instanceof LimitError && failure.limit === "MaxOutputSize") throw new TooHeavy(false);
    return report;
  }
}
