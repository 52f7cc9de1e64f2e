import { Interruption, PixslError, ResourceError } from "../../errors.js";
import type { Version } from "../dependencies.js";
import type { AccessPolicy } from "../policy.js";
import type { DownloadCache } from "./download-cache.js";
import type { Fetched } from "./fetch.js";
import type { Reserve } from "./http-body.js";
import type { HttpAnswer } from "./http-message.js";

/** A fetched resource: the body of a successful GET. Plain data. */
export interface Download extends Version {
  /** The address after redirects. */
  readonly uri: string;
  readonly bytes: Uint8Array;
  readonly charset?: string;
  readonly mediaType?: string;
}

/** How synchronous work gets at the network. */
export interface Network {
  /** Throws a `PixslError` if the download failed, or a `NetworkWait` if it has not happened yet. */
  get(uri: string, policy: AccessPolicy): Download;
}

/** The work needs a download. Await `download()` and start the work again; `settle` does both. */
export class NetworkWait extends Interruption {
  readonly uri: string;
  readonly download: () => Promise<void>;

  constructor(uri: string, download: () => Promise<void>) {
    super(`waiting for ${uri}`);
    this.uri = uri;
    this.download = download;
  }
}

export class DownloadTimeout extends ResourceError {
  constructor(uri: string, milliseconds: number) {
    super("network", `${uri} cannot be fetched: no answer within Timeout (${milliseconds / 1000} s)`);
  }
}

/** What a server has said about who may share its answer. */
export interface Sharing {
  /** The `Vary` header. */
  readonly vary: string;
  readonly isPrivate: boolean;
}

/** Fetches from an upstream on behalf of one visitor, with that visitor's cookies and the Proxy's options. */
export interface UpstreamLink {
  readonly origin: string;
  /** Equal for two visitors whom the upstream cannot tell apart. */
  readonly key: string;
  /** The key holds a cookie or a login. */
  readonly isPersonal: boolean;
  get(url: URL, headers: ReadonlyMap<string, string>, signal: AbortSignal): Promise<HttpAnswer>;
  /** Where a redirect of the upstream's leads: it may name itself by the `Host` that it was sent. */
  redirected(url: URL): URL;
  /** Is called for each answer that may shape the visitor's page, cached ones too. */
  onUse(sharing: Sharing): void;
}

export interface DownloadOptions {
  readonly cache?: DownloadCache;
  readonly link?: UpstreamLink | undefined;
  readonly reserve?: Reserve | undefined;
  readonly signal?: AbortSignal;
}

/** The downloads of one piece of work. Each address has one result, however often the work starts again. */
export class Downloads implements Network {
  private readonly options: DownloadOptions;
  private readonly results = new Map<string, Download | PixslError>();

  constructor(options: DownloadOptions = {}) {
    this.options = options;
  }

  /** Equal for two pieces of work that would be given the same answers. */
  get key(): string {
    return this.options.link?.key ?? "";
  }

  get(uri: string, policy: AccessPolicy): Download {
    const result = this.results.get(uri) ?? this.cached(uri, policy);
    if (result === undefined) throw new NetworkWait(uri, () => this.download(uri, policy));
    if (result instanceof PixslError) throw result;
    return result;
  }

  /** An address elsewhere is fetched as a stranger would fetch it, even if it redirects to the upstream. */
  private linkFor(uri: string): UpstreamLink | undefined {
    const { link } = this.options;
    return link && uri.startsWith(`${link.origin}/`) ? link : undefined;
  }

  private cached(uri: string, policy: AccessPolicy): Download | undefined {
    const link = this.linkFor(uri);
    const fetched = this.options.cache?.fresh(cacheKey(uri, policy, link));
    if (fetched === undefined) return undefined;
    link?.onUse(fetched.sharing);
    this.results.set(uri, fetched.download);
    return fetched.download;
  }

  private async download(uri: string, policy: AccessPolicy): Promise<void> {
    const { cache, reserve, signal } = this.options;
    const link = this.linkFor(uri);
    const { fetchResource } = await import("./fetch.js");
    const fetch = (stale?: Fetched) => fetchResource(uri, policy, { link, reserve, signal, stale });
    try {
      const fetched = await (cache ? cache.refresh(cacheKey(uri, policy, link), fetch) : fetch());
      link?.onUse(fetched.sharing);
      this.results.set(uri, fetched.download);
    } catch (error) {
      if (!(error instanceof PixslError)) throw error;
      this.results.set(uri, error);
    }
  }
}

/** The visitor is part of the key, so that one visitor's download never serves another. So are the limits. */
function cacheKey(uri: string, { origins, maxSize }: AccessPolicy, link: UpstreamLink | undefined): string {
  return `${uri} ${origins} ${maxSize} ${link?.key ?? ""}`;
}
