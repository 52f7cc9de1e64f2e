import { type HttpAnswer, withHeaders } from "../../engine/resources/network/http-message.js";
import { percentEncode } from "../../expressions/escape.js";
import type { Handler, Result } from "../core/contract.js";
import { HttpError } from "../core/http-error.js";
import type { Request } from "../core/request.js";
import { encodePath } from "../core/url-path.js";
import { UPSTREAM_KEY } from "../shared/changed-pages.js";
import { restAfter } from "../shared/mapping.js";
import { allowOnly } from "../shared/methods.js";
import { type Call, exchangeOf, type Proxied } from "../shared/source-exchange.js";
import { parseSetCookie } from "./cookies.js";
import { upstreamFailure } from "./failure.js";
import { type Ask, forward } from "./forward.js";
import { Identity, type IdentityOptions } from "./identity.js";
import { VisitorLink } from "./link.js";
import { headersFor } from "./request-headers.js";
import { AddressRewriter, copyHeaders } from "./response-headers.js";
import type { Upstream } from "./upstream.js";
import { VisitorSignal } from "./visitor-signal.js";

export interface ProxyOptions extends IdentityOptions {
  /** The upstream's URL. */
  readonly root: URL;
  /** A decoded path with no slash at its end, or empty. */
  readonly stripPrefix: string;
  /** Empty for any. */
  readonly methods: readonly string[];
}

/**
 * The path after `prefix`, in the client's own spelling, which may matter to the upstream (`%2F`). Dot segments and
 * doubled slashes do not stay, because the upstream must get the path that this server's checks saw.
 */
function pathAfter(prefix: string, { path, rawPath }: Request): string {
  const spelled = /^[!-~]*$/.test(rawPath) && decodeURIComponent(rawPath) === path ? rawPath : encodePath(path);
  return prefix === "" ? spelled : (restAfter(encodePath(prefix), spelled) ?? encodePath(path.slice(prefix.length)));
}

/** Passes a request to another server, and describes its response. */
export class ProxyHandler implements Handler {
  private readonly origin: string;
  /** The path of the upstream's URL, without its last slash. */
  private readonly rootPath: string;

  constructor(
    private readonly options: ProxyOptions,
    private readonly upstream: Upstream,
  ) {
    this.origin = options.root.origin;
    this.rootPath = options.root.pathname.replace(/\/$/, "");
  }

  async handle(request: Request): Promise<Result> {
    this.checkMethod(request);
    const exchange = exchangeOf(request);
    const makeCall = exchange?.makeCall;
    // Where requests become calls, no visitor can get what a GET of the upstream would give.
    if (request.isProbe) return makeCall ? "COMPLETED" : request.confirmProbe();
    const call = makeCall && (await makeCall());
    if (makeCall && call === undefined) return "COMPLETED";
    try {
      const proxied = await this.pass(request, call);
      if (exchange) exchange.proxied = proxied;
      return "COMPLETED";
    } catch (error) {
      if (request.signal.aborted) return "ABORT";
      throw error;
    }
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

  /** Sends the call, or else the visitor's own request, and makes the answer the response. */
  private async pass(request: Request, call: Call | undefined): Promise<Proxied> {
    const { origin, rootPath, upstream, options } = this;
    const { response } = request;
    const signal = new VisitorSignal(request.outgoing);
    const stripped = restAfter(options.stripPrefix, request.path) === undefined ? "" : options.stripPrefix;
    const rest = pathAfter(stripped, request);
    const pathname = rest === "" ? options.root.pathname : rootPath + rest;
    const query = call ? "" : request.query.replace(/[^!-~\x80-\xff]+/g, percentEncode);
    const path = query === "" ? pathname : `${pathname}?${query}`;
    const target = origin + path;

    const identity = new Identity(request, options);
    const { values: headers, spellings } = headersFor(request, identity, call);
    const ask: Ask = (method, { body, readsWhole } = {}) =>
      upstream.send({ origin: options.root, path, method, headers, spellings, body, signal, readsWhole }, identity);
    let answer: HttpAnswer;
    try {
      answer = await (call ? ask("POST", { body: call.body }) : forward(request, headers, ask));
    } catch (error) {
      throw upstreamFailure(target, error);
    }

    const cookies = answer.headers["set-cookie"]?.map((header) => parseSetCookie(header, pathname)) ?? [];
    const link = new VisitorLink(origin, upstream, identity, headers, cookies, response);
    // The config's own Cache-Control knows nothing of what the upstream did with a cookie.
    const isCachedByConfig = response.headers.has("cache-control") && !answer.headers["cache-control"];
    if (link.isPersonal && isCachedByConfig) response.markPrivate();
    const [root, prefix] = [origin + rootPath, stripped && encodePath(stripped)];
    const rewriter = new AddressRewriter(target, headers.get("host"), rootPath, request.mountPath + prefix);
    response.discardBody();
    response.status = answer.status;
    response.body = answer.body;
    response.strings.set(UPSTREAM_KEY, root);
    // A session that a call opens is this server's, not the visitor's.
    copyHeaders(call ? withHeaders(answer, { "set-cookie": undefined }) : answer, response, rewriter);
    return { root, prefix, target, link };
  }
}
