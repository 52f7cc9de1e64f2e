import type { Site } from "../core/site.js";
import { PAGE_TYPES } from "./media-types.js";

/** The key in `response.strings` under which a Proxy leaves its upstream's URL. */
export const UPSTREAM_KEY = "Upstream";

const createState = () => ({ changesPages: false });

/** Notes that the server adds a script to upstreams' pages. Their 304s and ranges would be of pages without it. */
export function startChangingPages(site: Site): void {
  site.shared(createState).changesPages = true;
}

export function isChangedType(site: Site, mediaType: string): boolean {
  return PAGE_TYPES.has(mediaType) && site.shared(createState).changesPages;
}
