import { hash } from "node:crypto";
import { sep } from "node:path";
import { pathToFileURL } from "node:url";
import type { AccessPolicy, UrlResolver } from "../../../engine/resources/policy.js";
import { fileOf, resolveUri } from "../../../engine/resources/uri.js";
import { compileMask } from "../../../expressions/mask.js";
import type { Mapping } from "../../core/site.js";
import { decodePath, encodePath } from "../../core/url-path.js";
import { mapPath, restAfter } from "../../shared/mapping.js";

/** Where the addresses of a site lead, as one visitor sees it. Plain data. */
export interface SiteMap {
  readonly mappings: readonly Mapping[];
  /** Where a Koa app has mounted the site, percent-encoded; otherwise empty. */
  readonly mountPath: string;
  /** The URL that stands for the site's root at an upstream, without its last slash. */
  readonly upstream?: string;
  /** The site's own names or masks, each with its port if only that port is meant. */
  readonly hosts: readonly string[];
}

const HAS_SCHEME = /^\s*[a-z][a-z\d+.-]*:/i;
const HAS_HOST = /^\s*[/\\]{2}/;
const PLACEHOLDER_ORIGIN = "http://site";

/** Resolves references as the browser did that used to run the stylesheet: by URL, not by folder. */
class SiteAddresses implements UrlResolver {
  readonly key: string;
  private readonly hosts: readonly ((host: string) => boolean)[];

  constructor(
    private readonly map: SiteMap,
    private readonly origins: readonly string[],
  ) {
    this.hosts = map.hosts.map((mask) => compileMask(mask));
    this.key = hash("sha256", JSON.stringify([map.mappings, map.mountPath, map.upstream]), "base64").slice(0, 16);
  }

  resolve(reference: string, baseUri: string, exists: (uri: string) => boolean): string | undefined {
    if (reference === "" || reference.startsWith("#") || HAS_SCHEME.test(reference)) return undefined;
    const isLocal = baseUri.startsWith("file:");
    if (HAS_HOST.test(reference)) return isLocal ? this.withScheme(reference) : undefined;
    const basePath = this.pathOf(baseUri) ?? (isLocal && reference.startsWith("/") ? "/" : undefined);
    const address = basePath && resolveUri(reference, PLACEHOLDER_ORIGIN + basePath);
    if (!address) return undefined;

    const url = new URL(address);
    const asFile = isLocal ? resolveUri(reference, baseUri) : undefined;
    const [mapped, proxied] = [this.mappedFile(url), this.atUpstream(url)];
    // Stylesheets that never ran in a browser name files as the file system does, so that reading comes second.
    const files = [mapped, asFile].filter((uri) => uri !== undefined);
    if (proxied === undefined && new Set(files).size < 2) return files[0];
    // An upstream's own documents were written for its whole host, not for the path that stands for the site.
    const onHost = isLocal || proxied === undefined ? undefined : resolveUri(reference, baseUri);
    const isAmbiguous = proxied !== undefined && onHost !== undefined && onHost !== proxied;
    return [...files, ...(isAmbiguous ? [proxied, onHost] : [])].find(exists) ?? proxied ?? mapped;
  }

  localize(uri: string): string | undefined {
    if (!URL.canParse(uri)) return undefined;
    const url = new URL(uri);
    if (!this.hosts.some((matches) => matches(url.host) || matches(url.hostname))) return undefined;
    return this.atUpstream(url) ?? this.mappedFile(url);
  }

  private withScheme(reference: string): string | undefined {
    const secure = resolveUri(reference, "https://site");
    return secure && this.origins.includes(new URL(secure).origin) ? secure : resolveUri(reference, PLACEHOLDER_ORIGIN);
  }

  /** The URL path by which a browser would have fetched a file or an upstream's address. */
  private pathOf(uri: string): string | undefined {
    const { mappings, mountPath, upstream } = this.map;
    if (upstream !== undefined && uri.startsWith(`${upstream}/`)) return mountPath + uri.slice(upstream.length);
    const file = fileOf(uri);
    for (const { prefix, folder } of mappings) {
      const rest = restAfter(folder.replaceAll(sep, "/"), file.replaceAll(sep, "/"));
      if (rest !== undefined) return mountPath + encodePath(prefix.replace(/\/$/, "") + rest);
    }
    return undefined;
  }

  /** Documents that were written before the site was mounted leave the mount path out. */
  private withinSite({ pathname }: URL): string {
    return restAfter(this.map.mountPath, pathname) ?? pathname;
  }

  private mappedFile(url: URL): string | undefined {
    const path = decodePath(this.withinSite(url));
    if (path === undefined) return undefined;
    for (const mapping of this.map.mappings) {
      const file = mapPath(mapping, path);
      if (file !== undefined) return pathToFileURL(file).href + url.hash;
    }
    return undefined;
  }

  private atUpstream(url: URL): string | undefined {
    return this.map.upstream && this.map.upstream + this.withinSite(url) + url.search + url.hash;
  }
}

/** An `AccessPolicy` as plain data, which can pass to a worker thread. */
export interface Permissions extends Omit<AccessPolicy, "site" | "origins"> {
  readonly origins: readonly string[];
  readonly siteMap: SiteMap;
}

export function policyOf({ siteMap, ...rest }: Permissions): AccessPolicy & { readonly site: UrlResolver } {
  return { ...rest, site: new SiteAddresses(siteMap, rest.origins) };
}
