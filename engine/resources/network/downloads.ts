import { Interruption, PixslError, ResourceError } from "../../errors.js";
import type { Version } from "../dependencies.js";
import type { AccessPolicy } from "../policy.js";
import type { DownloadCache } from "./download-cache.js";

/** The body of a successful GET. Plain data. */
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

/** A visitor's request headers, which are sent to one origin and no other. */
export interface Credentials {
  readonly origin: string;
  readonly headers: Readonly<Record<string, string>>;
}

export interface DownloadOptions {
  readonly cache?: DownloadCache;
  readonly credentials?: Credentials;
  readonly signal?: AbortSignal;
}

/** The downloads of one piece of work. Each address has one outcome, however often the work starts again. */
export class Downloads implements Network {
  private readonly options: DownloadOptions;
  private readonly outcomes = new Map<string, Download | PixslError>();

  constructor(options: DownloadOptions = {}) {
    this.options = options;
  }

  get(uri: string, policy: AccessPolicy): Download {
    const outcome = this.outcomes.get(uri) ?? this.options.cache?.fresh(uri, policy, this.options.credentials);
    if (outcome === undefined) throw new NetworkWait(uri, () => this.download(uri, policy));
    this.outcomes.set(uri, outcome);
    if (outcome instanceof PixslError) throw outcome;
    return outcome;
  }

  private async download(uri: string, policy: AccessPolicy): Promise<void> {
    const { cache, credentials, signal } = this.options;
    const { fetchResource } = await import("./fetch.js");
    try {
      const stale = cache?.stored(uri, policy, credentials);
      const fetched = await fetchResource(uri, policy, { credentials, signal, stale });
      cache?.store(uri, policy, credentials, fetched);
      this.outcomes.set(uri, fetched.download);
    } catch (error) {
      if (!(error instanceof PixslError)) throw error;
      this.outcomes.set(uri, error);
    }
  }
}
