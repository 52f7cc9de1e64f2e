import { hash } from "node:crypto";
import { normalize, sep } from "node:path";
import { pathToFileURL } from "node:url";
import { fileOf, parsedUrl, resolveUri, splitFragment, withPercentEscaped } from "../../../engine/resources/uri.js";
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
  /** The Proxy's `StripPrefix`, percent-encoded: the site's path for that URL. It may be empty. */
  readonly upstreamPrefix: string;
  /** The visitor's `Host`. */
  readonly host: string;
  /** Masks for the site's other names, each with its port if only that port is meant. */
  readonly hostMasks: readonly string[];
}

const HAS_SCHEME = /^\s*[a-z][a-z\d+.-]*:/i;
const HAS_HOST = /^\s*[/\\]{2}/;
const PLACEHOLDER_ORIGIN = "http://site";

/** The reverse of `mapPath`. */
function pathOfFile({ prefix, folder }: Mapping, file: string): string | undefined {
  const rest = restAfter(folder.replaceAll(sep, "/"), file.replaceAll(sep, "/"));
  return rest === undefined ? undefined : prefix.replace(/\/$/, "") + rest;
}

/** Resolves references as the browser did that used to run the stylesheet: by URL, not by folder. */
export class SiteAddresses {
  /** Equal for two sites on which every reference means the same. */
  readonly key: string;
  private readonly hosts: readonly ((host: string) => boolean)[];

  constructor(
    private readonly map: SiteMap,
    private readonly origins: readonly string[],
  ) {
    this.hosts = [(host) => host === map.host, ...map.hostMasks.map((mask) => compileMask(mask))];
    const meanings = JSON.stringify([map.mappings, map.mountPath, map.upstream, map.upstreamPrefix, origins]);
    this.key = hash("sha256", meanings, "base64").slice(0, 16);
  }

  /** What a reference means on the site, or undefined to resolve it as any other URI. */
  resolve(reference: string, baseUri: string, exists: (uri: string) => boolean): string | undefined {
    if (reference === "" || reference.startsWith("#") || HAS_SCHEME.test(reference)) return undefined;
    const isLocal = baseUri.startsWith("file:");
    if (HAS_HOST.test(reference)) return isLocal ? this.withScheme(reference) : undefined;
    const basePath = this.pathOf(baseUri) ?? (isLocal && reference.startsWith("/") ? "/" : undefined);
    const address = basePath && resolveUri(reference, PLACEHOLDER_ORIGIN + basePath);
    if (!address) return undefined;

    const url = new URL(address);
    const asFile = isLocal ? resolveUri(withPercentEscaped(reference), baseUri) : undefined;
    const [mapped, proxied] = [this.mappedFile(url), this.atUpstream(url)];
    // Stylesheets that never ran in a browser name files as the file system does, so that reading comes second.
    const files = [mapped, asFile].filter((uri) => uri !== undefined);
    if (proxied === undefined && new Set(files).size < 2) return files[0];
    // An upstream's own documents were written for its whole host, not for the path that stands for the site.
    const onHost = isLocal || proxied === undefined ? undefined : resolveUri(reference, baseUri);
    const isAmbiguous = proxied !== undefined && onHost !== undefined && onHost !== proxied;
    return [...files, ...(isAmbiguous ? [proxied, onHost] : [])].find(exists) ?? proxied ?? mapped;
  }

  /** Where the site keeps what an `http:` or `https:` address names, if the address is its own. */
  localize(uri: string): string | undefined {
    const url = parsedUrl(uri);
    if (url === undefined || !this.hosts.some((matches) => matches(url.host) || matches(url.hostname)))
      return undefined;
    return this.atUpstream(url) ?? this.mappedFile(url);
  }

  /** The mapped folder that a reference names. From outside the mapped folders, it starts at the site's root. */
  mappedFolder(reference: string, baseUri: string): string | undefined {
    const base = PLACEHOLDER_ORIGIN + (this.pathOf(baseUri) ?? "/");
    const address = resolveUri(reference.replace(/([^/])$/, "$1/") || "./", base);
    return address?.startsWith(`${PLACEHOLDER_ORIGIN}/`) ? this.mappedFile(new URL(address)) : undefined;
  }

  /** The decoded paths whose GET could give what is at an address, each with the file that it must be mapped to. */
  pathsTo(uri: string): { path: string; file?: string; query?: string }[] {
    const { mappings, upstream, upstreamPrefix } = this.map;
    if (upstream !== undefined && uri.startsWith(`${upstream}/`)) {
      const [address] = splitFragment(upstreamPrefix + uri.slice(upstream.length));
      const [rawPath, ...query] = address.split("?");
      const path = decodePath(rawPath);
      // The upstream may read `..%2F` or `//` otherwise than this server's checks do.
      return path !== undefined && path === decodeURIComponent(rawPath) ? [{ path, query: query.join("?") }] : [];
    }
    const file = normalize(fileOf(uri));
    return mappings.flatMap((mapping) => {
      const path = pathOfFile(mapping, file);
      return path === undefined ? [] : [{ path, file }];
    });
  }

  private withScheme(reference: string): string | undefined {
    const secure = resolveUri(reference, "https://site");
    return secure && this.origins.includes(new URL(secure).origin) ? secure : resolveUri(reference, PLACEHOLDER_ORIGIN);
  }

  /** The URL path by which a browser would fetch an address, if that is in a mapped folder or at the upstream. */
  pathOf(uri: string): string | undefined {
    const { mappings, mountPath, upstream, upstreamPrefix } = this.map;
    if (upstream !== undefined && uri.startsWith(`${upstream}/`))
      return mountPath + upstreamPrefix + uri.slice(upstream.length);
    const file = fileOf(uri);
    for (const mapping of mappings) {
      const path = pathOfFile(mapping, file);
      if (path !== undefined) return mountPath + encodePath(path);
    }
    return undefined;
  }

  /** Documents that were written before the site was mounted leave the mount path out. */
  private withinSite({ pathname }: URL): string {
    return restAfter(this.map.mountPath, pathname) ?? pathname;
  }

  private mappedFile(url: URL): string | undefined {
    const path = decodePath(withPercentEscaped(this.withinSite(url)));
    if (path === undefined) return undefined;
    for (const mapping of this.map.mappings) {
      const file = mapPath(mapping, path);
      if (file !== undefined) return pathToFileURL(file).href + url.hash;
    }
    return undefined;
  }

  private atUpstream(url: URL): string | undefined {
    const { upstream, upstreamPrefix } = this.map;
    const path = this.withinSite(url);
    return upstream && upstream + (restAfter(upstreamPrefix, path) ?? path) + url.search + url.hash;
  }
}
