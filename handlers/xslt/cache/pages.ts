import { statSync } from "node:fs";
import { UNSETTLED } from "../../../engine/resources/dependencies.js";
import { versionOf } from "../../../engine/resources/files.js";
import { whenDownloaded } from "../../../engine/resources/network/settle.js";
import type { Counter, Histogram } from "../../core/metrics.js";
import type { Request } from "../../core/request.js";
import type { Site } from "../../core/site.js";
import { cacheShare } from "../../shared/cache-shares.js";
import { READ_METHODS } from "../../shared/methods.js";
import { RecentKeys } from "../../shared/recent-keys.js";
import type { Access } from "../access/access.js";
import { failureOf } from "../failures.js";
import { withPasswordHashes } from "../form/hash-queue.js";
import { hasFlag, type XsltOptions } from "../options.js";
import type { RenderJob } from "../run/job.js";
import type { Reporter } from "../run/logging.js";
import type { Scheduler } from "../run/scheduler.js";
import { Page } from "./page.js";
import { PageCache } from "./store.js";

const createShared = (site: Site) => ({ cache: new PageCache(cacheShare(site, "pages")), users: 0 });

function stampOf(path: string): string {
  try {
    return versionOf(statSync(path)).stamp;
  } catch {
    return "missing";
  }
}

/** The pages of one XSLT object: each is found in the cache, awaited from an equal request, or made. */
export class Pages {
  private readonly cache: PageCache;
  /** Sets this object's keys apart from those of the others. */
  private readonly id: number;
  private readonly isCaching: boolean;
  /** The pages that are being made, for single flight. One that gives undefined must be made again. */
  private underWay = new Map<string, Promise<Page | undefined>>();
  /** The documents whose last page could not be shared, so that waiting for another's would be in vain. */
  private readonly unshared = new RecentKeys();
  private readonly hits: Counter;
  private readonly misses: Counter;
  private readonly durations: Histogram;

  constructor(
    site: Site,
    private readonly options: XsltOptions,
    private readonly scheduler: Scheduler,
    private readonly reporter: Reporter,
  ) {
    const shared = site.shared(createShared);
    this.cache = shared.cache;
    this.id = shared.users++;
    const isTraced =
      hasFlag(options, "Profile") || hasFlag(options, "Debug") || (hasFlag(options, "Verbose") && site.log.debugging);
    this.isCaching = options.Cache && options.CacheExpires !== 0 && !isTraced;
    this.hits = site.metrics.counter("pixsl_cache_hits_total", "Pages that were answered from the cache.");
    this.misses = site.metrics.counter("pixsl_cache_misses_total", "Pages that had to be made.");
    this.durations = site.metrics.histogram("pixsl_transform_seconds", "The time to make a page, waiting included.");
  }

  async obtain(request: Request, job: RenderJob, access: Access): Promise<Page> {
    const key = this.keyOf(request, job, access);
    if (key === undefined) return this.make(request, job, access);
    const { resolver, network } = access;
    let page = await whenDownloaded(() => this.cache.find(key, resolver));
    // A failure is shared too, and that may depend on the session, or on what was fetched for the visitor.
    const visitor = job.effects.session?.length ? `${JSON.stringify(job.effects.session)} ${key}` : key;
    const flight = network ? `${network.key} ${request.client.host} ${visitor}` : visitor;
    while (page === undefined) {
      const other = this.underWay.get(flight);
      if (other === undefined || this.unshared.has(job.source.uri)) return this.lead(key, flight, request, job, access);
      const made = await other;
      if (made !== undefined && (await whenDownloaded(() => made.isCurrent(resolver)))) page = made;
      else if (made !== undefined) return this.lead(key, flight, request, job, access);
    }
    this.hits.add();
    this.reporter.hit(request);
    return page;
  }

  /** Makes the page, for this request and for the equal ones that come meanwhile. */
  private async lead(key: string, flight: string, request: Request, job: RenderJob, access: Access): Promise<Page> {
    const making = this.make(request, job, access);
    // The others try for themselves if this client left, or if the error may come from what this visitor may not read.
    const isOwnError = () => request.signal.aborted || access.waits > 0;
    const shared = making.catch((error) => (isOwnError() ? undefined : Promise.reject(error)));
    shared.catch(() => {});
    this.underWay.set(flight, shared);
    try {
      const page = await making;
      if (page.expires === 0) this.unshared.add(job.source.uri);
      else {
        this.unshared.delete(job.source.uri);
        this.cache.store(key, page);
      }
      return page;
    } finally {
      if (this.underWay.get(flight) === shared) this.underWay.delete(flight);
      // V8 links each of a map's former tables to the next, which keeps every page alive until a full collection.
      if (this.underWay.size === 0) this.underWay = new Map();
    }
  }

  private async make(request: Request, job: RenderJob, access: Access): Promise<Page> {
    const start = performance.now();
    this.misses.add();
    const report = await withPasswordHashes(request, this.options, (solvedHashes) =>
      this.scheduler.run({ ...job, effects: { ...job.effects, solvedHashes } }, access),
    );
    this.durations.observe((performance.now() - start) / 1000);
    this.reporter.pass(report, request);
    if (report.failure) throw failureOf(report, access);
    return new Page(report.product, report.record, this.options, start);
  }

  /** All that a page depends on besides the files that it reads. Undefined if it may not be cached. */
  private keyOf(request: Request, { source, stages }: RenderJob, { resolver }: Access): string | undefined {
    const { CacheKey, CacheDependsOn } = this.options;
    if (!this.isCaching || source.content?.noStore || !READ_METHODS.includes(request.method)) return undefined;
    // No URI or stamp holds a line end, and each other text has its length before it.
    const { json, fromVisitor, content, uri } = source;
    let key = `${this.id} ${resolver.cacheKey} ${json} ${fromVisitor} ${content?.digest ?? ""}\n${uri}`;
    for (const { stylesheet, params } of stages) {
      key += `\n${stylesheet.uri}\n`;
      for (const [name, value, lead] of params) {
        const text = typeof value === "object" ? value.xpath : String(value);
        key += `${name}=${lead?.length ?? ""}${(typeof value)[0]}${text.length}:${text}`;
      }
    }
    for (const path of CacheDependsOn) {
      const stamp = stampOf(path);
      if (stamp === UNSETTLED) return undefined;
      key += `\n\n${stamp}`;
    }
    return CacheKey ? `${key}\n\n${CacheKey.evaluate(request)}` : key;
  }
}
