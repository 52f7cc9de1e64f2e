import { Readable } from "node:stream";
import CachePolicy from "http-cache-semantics";
import { LRUCache } from "lru-cache";
import { discard, wholeOrStream } from "../../engine/resources/network/http-body.js";
import { type HttpAnswer, type HttpRequest, withHeaders } from "../../engine/resources/network/http-message.js";
import type { Site } from "../core/site.js";
import { cacheShare } from "../shared/cache-shares.js";
import { tokensOf } from "./hop-by-hop.js";
import type { Identity } from "./identity.js";

type Fetch = (request: HttpRequest) => Promise<HttpAnswer>;

/** One cached answer. An address has several if they differ by the request's headers. */
interface Variant {
  /** What the request was, as far as the answer may depend on it. */
  readonly key: string;
  readonly policy: CachePolicy;
  readonly answer: HttpAnswer & { readonly body: Buffer };
}

const MAX_VARIANTS = 32;
const ENTRY_OVERHEAD = 2000;
/** An answer that takes more of the cache than this, or more time to arrive, streams through. */
const LARGEST_SHARE = 1 / 4;
const LONGEST_MS = 1000;
/** An upstream may build its answer from these and not say so in `Vary`. */
const ALWAYS_VARIES = ["x-forwarded-host", "x-forwarded-proto", "x-forwarded-prefix", "accept-encoding"];
const UNCACHED_WITH = ["range", "upgrade", "if-match", "if-unmodified-since"];
const SAFE_METHODS = new Set(["GET", "HEAD", "OPTIONS", "TRACE"]);

function weigh(variants: readonly Variant[], url: string): number {
  const sizeOf = ({ key, answer }: Variant) =>
    answer.body.buffer.byteLength + 2 * (key.length + answer.rawHeaders.join().length) + ENTRY_OVERHEAD;
  return variants.reduce((sum, variant) => sum + sizeOf(variant), url.length + ENTRY_OVERHEAD);
}

const createEntries = (site: Site) =>
  new LRUCache<string, readonly Variant[]>({ maxSize: cacheShare(site, "upstreamAnswers"), sizeCalculation: weigh });

function keyOf({ headers }: HttpRequest, { key }: Identity, vary: string | undefined): string {
  return key + JSON.stringify([...ALWAYS_VARIES, ...tokensOf(vary?.toLowerCase())].map((name) => headers.get(name)));
}

/** Variants are told apart by their keys, so the library is asked only about time and storage. It guesses no lifetime. */
function policyOf({ status, headers }: HttpAnswer): CachePolicy {
  // The library would take `Private` for an unknown word, and never reuse what says `must-revalidate`.
  const control = headers["cache-control"]?.toLowerCase().replace(/\b(?:must|proxy)-revalidate\b/g, "");
  const told = { status, headers: { ...headers, "cache-control": control, vary: undefined } };
  return new CachePolicy({ headers: {} }, told, { cacheHeuristic: 0 });
}

function isWorthKeeping({ headers }: HttpAnswer, policy: CachePolicy): boolean {
  if (!policy.storable() || headers["set-cookie"] !== undefined || headers.vary?.includes("*")) return false;
  return !policy.stale() || headers.etag !== undefined || headers["last-modified"] !== undefined;
}

function isFresh({ policy }: Variant, { headers }: HttpRequest): boolean {
  const wishes = { "cache-control": headers.get("cache-control")?.toLowerCase(), pragma: headers.get("pragma") };
  return !policy.stale() && policy.satisfiesWithoutRevalidation({ headers: wishes });
}

/** What a cached answer becomes after a 304 (RFC 9111, section 4.3.4). */
function revalidated({ answer }: Variant, { headers }: HttpAnswer): HttpAnswer {
  const changes = Object.entries(headers).filter(([name]) => !name.startsWith("content-"));
  return withHeaders(answer, { age: undefined, ...Object.fromEntries(changes) });
}

/** The request with the cache's own conditions in place of the visitor's, which are weighed when the response is sent. */
function conditional(asked: HttpRequest, stale: Variant | undefined): HttpRequest {
  const headers = new Map(asked.headers);
  const { etag, "last-modified": time } = stale?.answer.headers ?? {};
  for (const name of ["if-none-match", "if-modified-since"]) headers.delete(name);
  if (etag !== undefined) headers.set("if-none-match", etag);
  else if (time !== undefined) headers.set("if-modified-since", time);
  return { ...asked, headers };
}

/**
 * `CacheAnswers`: a shared cache by RFC 9111. It is stricter in one way: a request with a visitor's cookie or login
 * goes past it, and an answer that sets a cookie is not kept.
 */
export class AnswerCache {
  /** By URL. No variants means that the last answer could not be kept, so nobody waits for another's. */
  private readonly entries: ReturnType<typeof createEntries>;
  private readonly underWay = new Map<string, Promise<unknown>>();

  constructor(site: Site) {
    this.entries = site.shared(createEntries);
  }

  async answer(asked: HttpRequest, identity: Identity, fetch: Fetch): Promise<HttpAnswer> {
    const { method, headers } = asked;
    const url = asked.origin.origin + asked.path;
    if (!SAFE_METHODS.has(method)) return fetch(asked).finally(() => this.entries.delete(url));
    const isUncached = UNCACHED_WITH.some((name) => headers.has(name)) || identity.isPersonal(headers);
    if (method !== "GET" || isUncached || /no-store/i.test(headers.get("cache-control") ?? "")) return fetch(asked);

    const find = () =>
      this.entries.get(url)?.find(({ key, answer }) => key === keyOf(asked, identity, answer.headers.vary));
    const flight = `${url} ${keyOf(asked, identity, undefined)}`;
    let variant = find();
    if (!(variant && isFresh(variant, asked)) && this.underWay.has(flight)) {
      await this.underWay.get(flight);
      variant = find();
    }
    if (variant && isFresh(variant, asked)) {
      return withHeaders(variant.answer, { age: String(Math.floor(variant.policy.age())) });
    }
    const fetching = this.refresh(url, asked, identity, variant, fetch);
    const isShareable = this.entries.peek(url)?.length !== 0 && variant?.policy.maxAge() !== 0;
    if (isShareable && !this.underWay.has(flight)) {
      // Concurrent misses share one fetch, and its failure too, unless that is only its visitor leaving.
      const shared = fetching.catch((error) => asked.signal?.aborted || Promise.reject(error));
      const done = () => this.underWay.delete(flight);
      shared.then(done, done);
      this.underWay.set(flight, shared);
    }
    return fetching;
  }

  private async refresh(url: string, asked: HttpRequest, identity: Identity, stale: Variant | undefined, fetch: Fetch) {
    let answer = await fetch(conditional(asked, stale));
    if (answer.status === 304 && stale !== undefined) {
      discard(answer.body);
      answer = revalidated(stale, answer);
    }
    const policy = policyOf(answer);
    let kept: Variant[] = [];
    if (isWorthKeeping(answer, policy)) {
      const body = await this.bodyOf(answer, identity);
      answer = { ...answer, body };
      const key = keyOf(asked, identity, answer.headers.vary);
      if (!(body instanceof Readable)) kept = [{ key, policy, answer: { ...answer, body } }];
    }
    const others = this.entries.get(url)?.filter(({ key }) => key !== stale?.key && key !== kept[0]?.key) ?? [];
    this.entries.set(url, [...kept, ...others].slice(0, MAX_VARIANTS));
    return answer;
  }

  /** The bytes of a body, or the stream as it was if it is too long or too slow to keep. */
  private async bodyOf({ body }: HttpAnswer, identity: Identity): Promise<Readable | Buffer> {
    if (!(body instanceof Readable)) return body;
    const deadline = performance.now() + LONGEST_MS;
    const isEnough = (size: number) => size > this.entries.maxSize * LARGEST_SHARE || performance.now() > deadline;
    return wholeOrStream(body, isEnough, (bytes) => identity.reserve(bytes));
  }
}
