import type { Readable } from "node:stream";
import { ACCEPTED_CODINGS, discard, wholeOrStream } from "../../engine/resources/network/http-body.js";
import { type HttpAnswer, withHeaders } from "../../engine/resources/network/http-message.js";
import type { Handler, Result } from "../core/contract.js";
import { HttpError } from "../core/http-error.js";
import type { Request } from "../core/request.js";
import { encodePath } from "../core/url-path.js";
import { isChangedType, UPSTREAM_KEY } from "../shared/changed-pages.js";
import { restAfter } from "../shared/mapping.js";
import { essenceOf } from "../shared/media-types.js";
import { reserveMemory } from "../shared/memory.js";
import { allowOnly } from "../shared/methods.js";
import { type Call, exchangeOf } from "../shared/source-exchange.js";
import { parseSetCookie } from "./cookies.js";
import { upstreamFailure } from "./failure.js";
import { Identity, type IdentityOptions } from "./identity.js";
import { VisitorLink } from "./link.js";
import { addForwarded, isSettable, OutgoingHeaders, visitorsHeaders } from "./request-headers.js";
import { AddressRewriter, copyHeaders } from "./response-headers.js";
import type { Upstream } from "./upstream.js";

export interface ProxyOptions extends IdentityOptions {
  /** The upstream's URL. */
  readonly root: URL;
  /** A decoded path with no slash at its end, or empty. */
  readonly stripPrefix: string;
  /** Empty for any. */
  readonly methods: readonly string[];
}

type Ask = (method: string, body?: Uint8Array | Readable) => Promise<HttpAnswer>;

const ACCEPTED_CODING = new RegExp(`^\\s*(?:${ACCEPTED_CODINGS.join("|")})\\b`, "i");
/** A body up to this size is read before it is sent. It then has a length, which devices need, and can be sent again. */
const SHORT_BODY = 256 * 1024;

/**
 * The path after `prefix`, in the client's own spelling, which may matter to the upstream (`%2F`). Dot segments and
 * doubled slashes do not stay, because the upstream must get the path that this server's checks saw.
 */
function pathAfter(prefix: string, { path, rawPath }: Request): string {
  const spelled = /^[!-~]*$/.test(rawPath) && decodeURIComponent(rawPath) === path ? rawPath : encodePath(path);
  return prefix === "" ? spelled : (restAfter(encodePath(prefix), spelled) ?? encodePath(path.slice(prefix.length)));
}

async function bodyOf(request: Request): Promise<Uint8Array | Readable | undefined> {
  if (!request.hasBody || request.method === "GET" || request.method === "HEAD") return undefined;
  if (Number(request.peekHeader("content-length")) > SHORT_BODY) return request.body;
  const reserve = (bytes: number) => reserveMemory(request, bytes, "upload");
  return wholeOrStream(request.body, (size) => size > SHORT_BODY, reserve);
}

/** The headers of a `RequestStylesheet`'s call. None is the visitor's. */
function headersOf(call: Call): OutgoingHeaders {
  const headers = new OutgoingHeaders();
  headers.set("User-Agent", "pixsl");
  headers.set("Accept", "*/*");
  for (const [name, value] of call.headers) if (isSettable(name)) headers.setText(name, value);
  return headers;
}

/** The reader needs a whole body that it can decompress. What it will not read may stay a range or a 304. */
async function askAsSource(request: Request, headers: Map<string, string>, ask: Ask): Promise<HttpAnswer> {
  const reads = (type: string) => exchangeOf(request)?.reads(type) !== false || isChangedType(request.site, type);
  // A 304 has no type, so only the path's extension can show that the upstream's validators are the page's too.
  const likelyType = request.site.mediaTypeOf(request.path);
  if (likelyType === undefined || reads(essenceOf(likelyType))) {
    headers.delete("if-none-match");
    headers.delete("if-modified-since");
  }
  const answer = await ask("GET");
  if (!headers.has("range")) return answer;
  const type = essenceOf(answer.headers["content-type"]);
  const hidesWhole = answer.status === 206 ? reads(type) || type === "multipart/byteranges" : answer.status === 416;
  if (!hidesWhole) return answer;
  discard(answer.body);
  headers.delete("range");
  headers.delete("if-range");
  return ask("GET");
}

/** Passes a request to another server, and describes its response. */
export class ProxyHandler implements Handler {
  /** The path of the upstream's URL, without its last slash. */
  private readonly rootPath: string;

  constructor(
    private readonly options: ProxyOptions,
    private readonly upstream: Upstream,
  ) {
    this.rootPath = options.root.pathname.replace(/\/$/, "");
  }

  async handle(request: Request): Promise<Result> {
    const { options, rootPath } = this;
    this.checkMethod(request);
    const exchange = exchangeOf(request);
    const makeCall = exchange?.makeCall;
    // Where requests become calls, no visitor can get what a GET of the upstream would give.
    if (request.isProbe) return makeCall ? "COMPLETED" : request.confirmProbe();
    const call = makeCall && (await makeCall());
    if (makeCall && call === undefined) return "COMPLETED";

    const prefix = restAfter(options.stripPrefix, request.path) === undefined ? "" : options.stripPrefix;
    const path = rootPath + pathAfter(prefix, request) || "/";
    const query = request.query === "" || call ? "" : `?${request.query.replace(/[^!-~]+/gu, encodePath)}`;
    const { origin } = options.root;
    const target = origin + path + query;
    const identity = new Identity(request, options);
    const headers = this.headersFor(request, identity, call);
    let answer: HttpAnswer;
    try {
      answer = await this.ask(request, path + query, headers, identity, call);
    } catch (error) {
      if (request.signal.aborted) return "ABORT";
      throw upstreamFailure(target, error);
    }

    const { response } = request;
    const sent = headers.values;
    const sitePrefix = prefix && encodePath(prefix);
    const setCookies = identity.decides("cookie") ? undefined : answer.headers["set-cookie"];
    const cookies = setCookies?.map((header) => parseSetCookie(header, path)) ?? [];
    const link = new VisitorLink(origin, this.upstream, identity, sent, cookies, response);
    if (exchange) exchange.proxied = { root: origin + rootPath, prefix: sitePrefix, target, link };
    // The config's own Cache-Control knows nothing of what the upstream did with a cookie.
    if (link.isPersonal && response.headers.has("cache-control") && !answer.headers["cache-control"]) {
      response.markPrivate();
    }
    response.discardBody();
    response.status = answer.status;
    response.body = answer.body;
    response.strings.set(UPSTREAM_KEY, origin + rootPath);
    const rewriter = new AddressRewriter(target, sent.get("host"), rootPath, request.mountPath + sitePrefix);
    // A session that a call opens is this server's, not the visitor's.
    copyHeaders(call ? withHeaders(answer, { "set-cookie": undefined }) : answer, response, rewriter);
    return "COMPLETED";
  }

  private checkMethod(request: Request): void {
    const { methods, rules, credentials } = this.options;
    if (methods.length > 0) allowOnly(request, methods);
    else if (request.method === "TRACE" && (credentials || rules.length > 0)) {
      throw new HttpError(
        501,
        "TRACE is not passed on, because its answer would show the headers that the config adds",
      );
    }
  }

  private headersFor(request: Request, identity: Identity, call: Call | undefined): OutgoingHeaders {
    const headers = call ? headersOf(call) : visitorsHeaders(request, this.options.rules);
    const { values } = headers;
    addForwarded(headers, request);
    if (request.isSource) {
      const codings = values.get("accept-encoding")?.split(",") ?? [];
      values.set("accept-encoding", codings.filter((item) => ACCEPTED_CODING.test(item)).join() || "identity");
    }
    if (request.isWebSocket && !call) values.set("connection", "Upgrade").set("upgrade", "websocket");
    identity.apply(headers);
    return headers;
  }

  private async ask(request: Request, path: string, headers: OutgoingHeaders, identity: Identity, call?: Call) {
    const { values, spellings } = headers;
    const { method, signal } = request;
    const origin = this.options.root;
    const ask: Ask = (method, body) =>
      this.upstream.send({ origin, path, method, headers: values, spellings, body, signal }, identity);
    if (call) return ask("POST", call.body);
    if (request.isSource && (method === "GET" || method === "HEAD")) return askAsSource(request, values, ask);
    return ask(method, await bodyOf(request));
  }
}
