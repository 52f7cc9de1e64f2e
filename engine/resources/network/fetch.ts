import { hash } from "node:crypto";
import { Agent, type Dispatcher, request } from "undici";
import { PixslError, ResourceError } from "../../errors.js";
import { type AccessPolicy, allowsOrigin, DEFAULT_MAX_SIZE } from "../policy.js";
import { type Credentials, type Download, DownloadTimeout } from "./downloads.js";
import { ACCEPTED_CODINGS, parseContentType, readBody } from "./http-body.js";

/** A download, and what a cache must know of it. */
export interface Fetched {
  readonly download: Download;
  /** The request headers that ask whether it has changed. */
  readonly conditions: Readonly<Record<string, string>>;
  readonly cacheControl: string;
  readonly storable: boolean;
  /** On the clock of `performance.now()`. */
  readonly freshUntil: number;
}

interface FetchOptions {
  readonly credentials?: Credentials;
  readonly signal?: AbortSignal;
  /** An earlier outcome, to revalidate. */
  readonly stale?: Fetched;
}

const MAX_REDIRECTS = 5;
const REDIRECTS = new Set([301, 302, 303, 307, 308]);
/** With no word from the server, an edit shows within a second, as it does for files. */
const DEFAULT_FRESH_MS = 500;

/** Our own, because an application's global dispatcher might follow redirects unchecked. */
const dispatcher = new Agent({ headersTimeout: 0, bodyTimeout: 0 });

function header({ headers }: Dispatcher.ResponseData, name: string): string | undefined {
  const value = headers[name];
  return Array.isArray(value) ? value.join(", ") : value;
}

function freshness(response: Dispatcher.ResponseData, cacheControl: string): Omit<Fetched, "download" | "conditions"> {
  const maxAge = /\bno-cache\b/i.test(cacheControl) ? "0" : /\bmax-age="?(\d+)/i.exec(cacheControl)?.[1];
  const age = Number(header(response, "age")) || 0;
  const lifetime = maxAge === undefined ? DEFAULT_FRESH_MS : (Number(maxAge) - age) * 1000;
  return { cacheControl, storable: !/\bno-store\b/i.test(cacheControl), freshUntil: performance.now() + lifetime };
}

async function receive(uri: string, response: Dispatcher.ResponseData, policy: AccessPolicy): Promise<Fetched> {
  const bytes = await readBody(response.body, {
    name: uri,
    contentEncoding: header(response, "content-encoding"),
    maxSize: policy.maxSize ?? DEFAULT_MAX_SIZE,
  });
  const { mediaType, charset } = parseContentType(header(response, "content-type"));
  const etag = header(response, "etag");
  const lastModified = header(response, "last-modified");
  const stamp = `${hash("sha256", bytes, "base64")} ${charset} ${uri}`;
  const modified = Date.parse(lastModified ?? "") || 0;
  return {
    download: { uri, bytes, mediaType, charset, stamp, modified, size: bytes.length },
    conditions: etag ? { "if-none-match": etag } : lastModified ? { "if-modified-since": lastModified } : {},
    ...freshness(response, header(response, "cache-control") ?? ""),
  };
}

async function follow(
  uri: string,
  policy: AccessPolicy,
  { credentials, signal, stale }: FetchOptions,
): Promise<Fetched> {
  let url = new URL(uri);
  for (let redirects = 0; redirects <= MAX_REDIRECTS; redirects++) {
    const known = stale?.download.uri === url.href ? stale : undefined;
    const headers = {
      accept: "application/xslt+xml, application/xml, text/xml, */*;q=0.5",
      "accept-encoding": ACCEPTED_CODINGS.join(", "),
      "user-agent": "pixsl",
      ...(credentials?.origin === url.origin ? credentials.headers : {}),
      ...known?.conditions,
    };
    const response = await request(url, { dispatcher, headers, signal });
    const status = response.statusCode;
    if (status === 200 || status === 203) return receive(url.href, response, policy);
    await response.body.dump();
    if (status === 304 && known) {
      return { ...known, ...freshness(response, header(response, "cache-control") ?? known.cacheControl) };
    }
    const location = header(response, "location");
    if (!REDIRECTS.has(status) || location === undefined) {
      throw new ResourceError(status === 404 || status === 410 ? "missing" : "network", `${uri} answered ${status}`);
    }
    url = new URL(location, url);
    if (!allowsOrigin(policy, url)) {
      throw new ResourceError("denied", `${uri} redirects to ${url.href}, which is not on an allowed origin`);
    }
  }
  throw new ResourceError("network", `${uri} redirects more than ${MAX_REDIRECTS} times`);
}

/** GETs an address that the policy allows. Throws a `PixslError`, or the reason of the caller's signal. */
export async function fetchResource(uri: string, policy: AccessPolicy, options: FetchOptions): Promise<Fetched> {
  const timeout = policy.timeout ?? 30_000;
  const stop = new AbortController();
  const abort = (): void => stop.abort();
  const timer = setTimeout(abort, timeout);
  options.signal?.addEventListener("abort", abort);
  try {
    options.signal?.throwIfAborted();
    return await follow(uri, policy, { ...options, signal: stop.signal });
  } catch (error) {
    options.signal?.throwIfAborted();
    if (error instanceof PixslError) throw error;
    if (stop.signal.aborted) throw new DownloadTimeout(uri, timeout);
    const { message, code } = error as NodeJS.ErrnoException;
    throw new ResourceError("network", `${uri} cannot be fetched: ${message || code}`, {}, { cause: error });
  } finally {
    clearTimeout(timer);
    options.signal?.removeEventListener("abort", abort);
  }
}
