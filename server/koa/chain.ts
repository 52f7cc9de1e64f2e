import type { Middleware, ParameterizedContext } from "koa";
import compose from "koa-compose";
import { HttpError, isHttpError } from "../../handlers/core/http-error.js";
import type { Request } from "../../handlers/core/request.js";
import type { Dispatcher } from "../dispatch/dispatcher.js";
import { failWith } from "../dispatch/phases.js";
import { createProbe, endProbe } from "../dispatch/probe.js";
import { canonicalTarget, isDecodable } from "./location.js";
import { writeReply } from "./write.js";

/** What `ctx.throw` and packages such as http-errors add to an error. */
type KoaError = Error & Partial<Pick<HttpError, "status" | "expose" | "headers">> & { statusCode?: number };

/** The headers that describe a page, and must not go out with an error in its place. */
const PAGE_HEADER = /^(?:content-(?!security)|(?:etag|last-modified|accept-ranges|cache-control|expires|location)$)/;

function asHttpError(error: unknown): unknown {
  if (!(error instanceof Error) || isHttpError(error)) return error;
  const { status, statusCode, expose, headers, message }: KoaError = error;
  const code = Number(status ?? statusCode);
  if (code >= 400 && code < 600) return new HttpError(code, message, { expose, headers, cause: error });
  return error;
}

/** Whether middleware has set an error status, or left Koa's 404, with nothing to show for it. */
const lacksErrorPage = (ctx: ParameterizedContext) =>
  ctx.status >= 400 && ctx.body === undefined && ctx.respond !== false && !ctx.headerSent;

/** Makes `ctx.ip`, `ctx.secure` and `ctx.host` follow `TrustProxy`, unless an outer app has its own setting. */
function describeClient(ctx: ParameterizedContext, { client }: Request): void {
  if (ctx.app.proxy) return;
  ctx.request.ip = client.address;
  Object.defineProperties(ctx.request, {
    protocol: { value: client.secure ? "https" : "http", configurable: true },
    host: { value: client.host, configurable: true },
  });
}

/** Runs the site's own middleware, from `Middleware` lines and `server.use`, for one request and its probes. */
export class MiddlewareChain {
  private readonly composed: compose.ComposedMiddleware<ParameterizedContext>;

  constructor(
    middleware: Middleware[],
    private readonly dispatcher: Dispatcher,
    /** The part of `ctx.url` that stands before the site's own paths. */
    private readonly prefix: string,
  ) {
    this.composed = compose(middleware);
  }

  /** Runs the middleware, with `dispatch` at its end. Both resolve to whether the request has been answered. */
  async run(
    ctx: ParameterizedContext,
    request: Request,
    target: string,
    dispatch: (target: string) => Promise<boolean>,
  ): Promise<boolean> {
    const { url, body } = ctx;
    const state = { ...ctx.state };
    request.state = ctx.state;
    // V8 makes a function that is assigned to a property in the old generation, where it would outlive the request.
    request.prober = this.probe.bind(this, ctx.app, state);
    // The log needs the path even if the request gets no further.
    if (isDecodable(target)) request.setTarget(target);
    let isPassed = false;
    try {
      await this.enter(ctx, request, target, async (rewritten) => {
        request.method = ctx.method;
        isPassed = !(await dispatch(rewritten));
      });
      if (isPassed && ctx.body === body) return false;
      if (!lacksErrorPage(ctx)) return true;
      request.fail(ctx.status);
    } catch (error) {
      for (const name of ctx.res.getHeaderNames()) if (PAGE_HEADER.test(name)) ctx.remove(name);
      request.response.headers.clear();
      failWith(request, asHttpError(error));
    } finally {
      ctx.url = url;
    }
    writeReply(ctx, request, await this.dispatcher.errorReply(request));
    return true;
  }

  /** Runs the middleware in turn. `end` gets the target, which one of them may have rewritten. */
  private enter(
    ctx: ParameterizedContext,
    request: Request,
    target: string,
    end: (target: string) => Promise<void>,
  ): Promise<void> {
    // A guard that tests `ctx.path` must see the same path as the site, however the client has spelled it.
    const hasPath = target !== "" && !target.startsWith("?");
    const url = hasPath ? this.prefix + canonicalTarget(target) : ctx.url;
    ctx.url = url;
    describeClient(ctx, request);
    request.hasMiddleware = true;
    return this.composed(ctx, () => {
      // The site's own `Cache-Control` will replace this one, and must not make a guarded page public.
      if (/private|no-store/i.test(String(ctx.res.getHeader("cache-control")))) request.response.markPrivate();
      if (ctx.url === url) return end(target);
      request.query = "";
      return end(ctx.url.startsWith(this.prefix) ? ctx.url.slice(this.prefix.length) : ctx.url);
    });
  }

  /** Middleware may be a guard, so a probe goes through it too: as a GET, in a context of its own. */
  private async probe(
    app: ParameterizedContext["app"],
    state: object,
    parent: Request,
    target: string,
    method: string,
  ): Promise<Request> {
    const probe = createProbe(parent, target, method);
    const { response } = probe;
    const ctx = Object.assign(app.createContext(probe.incoming, probe.outgoing), {
      state: { ...state },
      isProbe: true,
    });
    let hasRun = false;
    try {
      await this.enter(ctx, probe, target, async (rewritten) => {
        probe.state = ctx.state;
        probe.setTarget(rewritten);
        await this.dispatcher.runProbe(probe);
        hasRun = true;
      });
      // Middleware has answered in the site's place, or overruled it on the way out.
      if (!hasRun || ctx.status !== 200 || ctx.body !== undefined) {
        probe.fail(ctx.status >= 300 ? ctx.status : 403);
        for (const name of ["Location", "WWW-Authenticate", "Retry-After"])
          if (ctx.res.hasHeader(name)) response.headers.set(name, String(ctx.res.getHeader(name)));
      }
    } catch (error) {
      failWith(probe, asHttpError(error));
    }
    endProbe(probe, parent);
    return probe;
  }
}
