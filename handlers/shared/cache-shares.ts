import type { Site } from "../core/site.js";

/** How `CacheSize` is shared out, in bytes. No cache can take from another. */
export function budgetsOf({ cacheSize }: Site) {
  const share = (sixteenths: number) => Math.max(1, Math.floor((cacheSize * sixteenths) / 16));
  return {
    pages: share(6),
    documents: share(4),
    programs: share(3),
    downloads: share(1),
    prologs: share(1),
    declarations: share(1),
    /** Each worker thread has these besides, while it lives: the large documents are there. */
    thread: { documents: share(8), programs: share(4) },
  };
}
