import { PassThrough, type Readable } from "node:stream";
import type { Dispatcher } from "undici";
import { ACCEPTED_CODINGS } from "../../engine/resources/network/http-body.js";
import type { Handler, Result } from "../core/contract.js";
import { HttpError } from "../core/http-error.js";
import type { Request } from "../core/request.js";
import { encodePath } from "../core/url-path.js";
import { essenceOf } from "../shared/media-types.js";
import { exchangeOf } from "../shared/source-exchange.js";
import { AddressRewriter, copyHeaders, forwardedHeaders } from "./headers.js";

const ACCEPTED_CODING = new RegExp(`^\\s*(?:${ACCEPTED_CODINGS.join("|")})\\b`, "i");
const TIMEOUTS = new Set(["UND_ERR_CONNECT_TIMEOUT", "UND_ERR_HEADERS_TIMEOUT", "UND_ERR_BODY_TIMEOUT"]);

/** 504 for an upstream that is slow, 502 for one that fails in any other way. */
export function upstreamFailure(target: string, cause: unknown): HttpError {
  const { code = "", message } = cause as NodeJS.ErrnoException;
  if (TIMEOUTS.has(code)) return new HttpError(504, `${target} did not answer within Timeout`, { cause });
  return new HttpError(502, `${target} failed: ${message || code}`, { cause });
}

/**
 * The client's own spelling, which may matter to the upstream (`%2F`), unless it has dot segments or
 * doubled slashes: the upstream must get the path that this server's checks saw.
 */
function pathFor({ path, rawPath, query }: Request): string {
  const spelled = /^[!-~]*$/.test(rawPath) && decodeURIComponent(rawPath) === path ? rawPath : encodePath(path);
  return query === "" ? spelled : `${spelled}?${query}`;
}

/** A copy, because a failed upstream request destroys its body, and the client is still owed an answer. */
function bodyOf(request: Request): Readable | undefined {
  const isSent = Number(request.peekHeader("content-length")) > 0 || request.peekHeader("transfer-encoding");
  if (!isSent || request.method === "GET" || request.method === "HEAD") return undefined;
  return request.body.pipe(new PassThrough().on("error", () => {}));
}

/** Passes a request to another server, and describes its response. */
export class ProxyHandler implements Handler {
  constructor(
    /** Without its last slash. */
    readonly upstream: string,
    private readonly dispatcher: Dispatcher,
  ) {}

  async handle(request: Request): Promise<Result> {
    const target = this.upstream + pathFor(request);
    Object.assign(exchangeOf(request), { upstream: this.upstream, target });
    try {
      const headers = forwardedHeaders(request);
      const answer = await (request.isSource
        ? this.askAsSource(request, target, headers)
        : this.ask(request, target, request.method, headers));
      const { response } = request;
      response.discardBody();
      response.status = answer.statusCode;
      response.body = answer.body;
      copyHeaders(answer.headers, request, new AddressRewriter(this.upstream, new URL(target), request.mountPath));
      return "COMPLETED";
    } catch (error) {
      if (request.signal.aborted) return "ABORT";
      throw upstreamFailure(target, error);
    }
  }

  /** The reader needs a whole body that it can decompress; what it will not read may stay a range or a 304. */
  private async askAsSource(request: Request, target: string, headers: Map<string, string>) {
    const { reads = () => true } = exchangeOf(request);
    const codings = headers.get("accept-encoding")?.split(",") ?? [];
    headers.set("accept-encoding", codings.filter((item) => ACCEPTED_CODING.test(item)).join() || "identity");
    if (request.method !== "GET" && request.method !== "HEAD")
      return this.ask(request, target, request.method, headers);

    // A 304 has no type, so only the path's extension can show that the upstream's validators are the page's too.
    const likelyType = request.site.mediaTypeOf(request.path);
    if (likelyType === undefined || reads(essenceOf(likelyType))) {
      headers.delete("if-none-match");
      headers.delete("if-modified-since");
    }
    const answer = await this.ask(request, target, "GET", headers);
    const type = essenceOf(String(answer.headers["content-type"]));
    const hidesWhole =
      answer.statusCode === 206 ? reads(type) || type === "multipart/byteranges" : answer.statusCode === 416;
    if (!hidesWhole || !headers.delete("range")) return answer;
    await answer.body.dump();
    headers.delete("if-range");
    return this.ask(request, target, "GET", headers);
  }

  private async ask(request: Request, target: string, method: string, headers: Map<string, string>) {
    const { origin } = new URL(this.upstream);
    const body = bodyOf(request);
    if (body === undefined) headers.delete("content-length");
    const path = target.slice(origin.length);
    const answer = await this.dispatcher.request({ origin, path, method, headers, body, signal: request.signal });
    // The body may fail before anyone reads it; its reader still finds the error.
    answer.body.on("error", () => {});
    return answer;
  }
}
