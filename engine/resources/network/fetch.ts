import { hash } from "node:crypto";
import { PixslError, ResourceError } from "../../errors.js";
import { type AccessPolicy, allowsOrigin, DEFAULT_MAX_SIZE } from "../policy.js";
import { type Download, DownloadTimeout, type Sharing, type UpstreamLink } from "./downloads.js";
import { ACCEPTED_CODINGS, discard, parseAnswerType, type Reserve, readBody } from "./http-body.js";
import { HttpClient } from "./http-client.js";
import { addressIn, type HttpAnswer } from "./http-message.js";
import { networkCause, SilenceError } from "./network-errors.js";

/** A download, and what a cache must know of it. */
export interface Fetched {
  readonly download: Download;
  /** The request header that asks whether it has changed. */
  readonly condition: readonly [name: string, value: string] | undefined;
  readonly cacheControl: string;
  readonly sharing: Sharing;
  readonly isStorable: boolean;
  /** For how many milliseconds it stays fresh, and until when by `performance.now()`. */
  readonly lifetime: number;
  readonly freshUntil: number;
}

interface FetchOptions {
  readonly link?: UpstreamLink | undefined;
  readonly reserve?: Reserve | undefined;
  readonly signal?: AbortSignal | undefined;
  /** An earlier result, to revalidate. */
  readonly stale?: Fetched | undefined;
}

const MAX_REDIRECTS = 5;
const REDIRECTS = new Set([301, 302, 303, 307, 308]);
/** With no word from the server, an edit shows within a second, as it does for files. */
const DEFAULT_LIFETIME_MS = 500;
const DEFAULT_TIMEOUT_MS = 30_000;
const USUAL_HEADERS = [
  ["accept", "application/xslt+xml, application/xml, text/xml, */*;q=0.5"],
  ["accept-encoding", ACCEPTED_CODINGS.join(", ")],
  ["user-agent", "pixsl"],
] as const;

const client = new HttpClient();

/** What has been said so far about a resource, together with what one more answer on the way to it says. */
function addSharing({ vary, isPrivate }: Sharing, { headers }: HttpAnswer): Sharing {
  const names = new Set(`${vary},${headers.vary ?? ""}`.match(/[^\s,]+/g));
  const isForOne =
    headers["set-cookie"] !== undefined || /\b(?:private|no-store)\b/i.test(headers["cache-control"] ?? "");
  return { vary: [...names].join(), isPrivate: isPrivate || isForOne };
}

/** One literal makes them all. A spread would give each its own layout, and V8 would recompile the code that reads it. */
function fetchedOf(
  { download, condition }: Pick<Fetched, "download" | "condition">,
  answer: HttpAnswer,
  cacheControl: string,
  sharing: Sharing,
  link: UpstreamLink | undefined,
): Fetched {
  const maxAge = /\bno-cache\b/i.test(cacheControl) ? "0" : /\bmax-age="?(\d+)/i.exec(cacheControl)?.[1];
  const age = Number(answer.headers.age) || 0;
  const lifetime = maxAge === undefined ? DEFAULT_LIFETIME_MS : (Number(maxAge) - age) * 1000;
  // Visitors with no cookie or login share one key, so an upstream's answer for one of them must not be kept.
  const isMisplaced = sharing.isPrivate && link?.isPersonal === false;
  const isStorable = !isMisplaced && !/\bno-store\b/i.test(cacheControl);
  return { download, condition, cacheControl, sharing, isStorable, lifetime, freshUntil: performance.now() + lifetime };
}

async function receive(uri: string, { headers, body }: HttpAnswer, policy: AccessPolicy, reserve?: Reserve) {
  const maxSize = policy.maxSize ?? DEFAULT_MAX_SIZE;
  const bytes = await readBody(body, { name: uri, contentEncoding: headers["content-encoding"], maxSize, reserve });
  const { mediaType, charset } = parseAnswerType(headers["content-type"]);
  const { etag, "last-modified": lastModified } = headers;
  const stamp = `${hash("sha256", bytes, "base64")} ${mediaType} ${charset} ${uri}`;
  const modified = Date.parse(lastModified ?? "") || 0;
  const byTime = lastModified ? (["if-modified-since", lastModified] as const) : undefined;
  return {
    download: { uri, bytes, mediaType, charset, stamp, modified, size: bytes.length },
    condition: etag ? (["if-none-match", etag] as const) : byTime,
  };
}

/** Where a redirect leads. Any other status is an error. */
function destinationOf(uri: string, from: URL, answer: HttpAnswer, policy: AccessPolicy, link?: UpstreamLink): URL {
  const { status, headers } = answer;
  const location = addressIn(headers.location ?? "");
  if (!REDIRECTS.has(status) || location === "" || !URL.canParse(location, from.href)) {
    throw new ResourceError(status === 404 || status === 410 ? "missing" : "network", `${uri} answered ${status}`);
  }
  const named = new URL(location, from);
  const url = link?.origin === from.origin ? link.redirected(named) : named;
  if (allowsOrigin(policy, url)) return url;
  throw new ResourceError("denied", `${uri} redirects to ${named.href}, which is not on an allowed origin`);
}

async function follow(uri: string, policy: AccessPolicy, options: FetchOptions, signal: AbortSignal): Promise<Fetched> {
  const { link, reserve, stale } = options;
  let url = new URL(uri);
  let sharing: Sharing = { vary: "", isPrivate: false };
  for (let redirects = 0; redirects <= MAX_REDIRECTS; redirects++) {
    const known = stale?.download.uri === url.href ? stale : undefined;
    const headers = new Map<string, string>(known?.condition ? [...USUAL_HEADERS, known.condition] : USUAL_HEADERS);
    const answer = await (link?.origin === url.origin
      ? link.get(url, headers, signal)
      : client.send({ origin: url, path: url.pathname + url.search, method: "GET", headers, signal }));
    const isUnchanged = answer.status === 304 && known !== undefined;
    const cacheControl = answer.headers["cache-control"] ?? (isUnchanged ? known.cacheControl : "");
    sharing = addSharing(isUnchanged ? known.sharing : sharing, answer);
    link?.onUse(sharing);
    if (answer.status === 200 || answer.status === 203) {
      return fetchedOf(await receive(url.href, answer, policy, reserve), answer, cacheControl, sharing, link);
    }
    discard(answer.body);
    if (isUnchanged) return fetchedOf(known, answer, cacheControl, sharing, link);
    url = destinationOf(uri, url, answer, policy, link);
  }
  throw new ResourceError("network", `${uri} redirects more than ${MAX_REDIRECTS} times`);
}

/** GETs an address that the policy allows. Throws a `PixslError`, or the error of the caller's signal or `reserve`. */
export async function fetchResource(uri: string, policy: AccessPolicy, options: FetchOptions): Promise<Fetched> {
  const { timeout = DEFAULT_TIMEOUT_MS } = policy;
  const stop = new AbortController();
  const abort = (): void => stop.abort(new DownloadTimeout(uri, timeout));
  const timer = setTimeout(abort, timeout);
  options.signal?.addEventListener("abort", abort);
  try {
    options.signal?.throwIfAborted();
    return await follow(uri, policy, options, stop.signal);
  } catch (error) {
    options.signal?.throwIfAborted();
    if (error instanceof SilenceError) throw new DownloadTimeout(uri, error.timeout);
    const cause = error instanceof PixslError ? undefined : networkCause(error);
    if (cause === undefined) throw error;
    throw new ResourceError("network", `${uri} cannot be fetched: ${cause}`, {}, { cause: error });
  } finally {
    clearTimeout(timer);
    options.signal?.removeEventListener("abort", abort);
  }
}
