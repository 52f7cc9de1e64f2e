import type { Site } from "../core/site.js";

/** The weight of every cache in `CacheSize`. A new cache is added here, and the others shrink to make room. */
const WEIGHTS = {
  pages: 14,
  /** Parsed documents and compiled stylesheets on the event loop, which reads only small files. */
  documents: 6,
  programs: 6,
  /** The same for all worker threads together. The large files are there. */
  threads: 24,
  fetchedResources: 3,
  /** What `CacheAnswers` keeps, for all upstreams together. */
  upstreamAnswers: 4,
  smallFiles: 4,
  prologs: 1,
  declaredParameters: 1,
  accessPolicies: 1,
};

const TOTAL = Object.values(WEIGHTS).reduce((sum, weight) => sum + weight);

/** The bytes that a cache may hold, keys included. There is one such cache for each site, not for each object. */
export function cacheShare({ cacheSize }: Pick<Site, "cacheSize">, cache: keyof typeof WEIGHTS): number {
  return Math.max(1, Math.floor((cacheSize * WEIGHTS[cache]) / TOTAL));
}
