// The one way in: a Koa context becomes a request, which goes through the site's middleware to the dispatcher.
import type { Middleware, Next, ParameterizedContext } from "koa";
import { SWITCHING_PROTOCOLS } from "../../engine/resources/network/http-message.js";
import { whenClosed } from "../../handlers/core/messages.js";
import type { Request } from "../../handlers/core/request.js";
import { joinBatch } from "../../handlers/shared/batch.js";
import type { Dispatcher } from "../dispatch/dispatcher.js";
import type { Service } from "../service.js";
import { MiddlewareChain } from "./chain.js";
import { locate } from "./location.js";
import { openTunnel, writeReply } from "./write.js";

/** Has the dispatcher finish a request once its response has gone, with the status and size that really went out. */
export function finishLater(ctx: ParameterizedContext, dispatcher: Dispatcher, request: Request): void {
  const { res } = ctx;
  const { response } = request;
  whenClosed(res, () => {
    if (res.headersSent) response.status = res.statusCode;
    // The site's own streams are counted as they flow.
    if (response.bytesSent === 0 && res.writableEnded && request.method !== "HEAD")
      response.bytesSent = ctx.response.length ?? 0;
    void dispatcher.finish(request);
  });
}

interface BridgeOptions {
  /** Percent-encoded. */
  readonly mountPath: string;
  /** Requests that arrive together are answered in step. It is for our own listeners: an app may rely on its order. */
  readonly usesBatches?: boolean;
}

/** Joins Koa to whichever config a service has loaded. */
export class Bridge {
  private readonly added: Middleware[] = [];

  constructor(
    private readonly service: Service,
    private readonly options: BridgeOptions,
  ) {}

  /** Adds middleware after that of the config. */
  use(middleware: Middleware): void {
    if (typeof middleware !== "function") throw new TypeError("use() takes a Koa middleware, which is a function");
    this.added.push(middleware);
  }

  /** Answers a request. One that the site has nothing for goes to `next`, or without that gets a 404. */
  async handle(ctx: ParameterizedContext, next?: Next): Promise<void> {
    const { mountPath, usesBatches } = this.options;
    const location = locate(ctx, mountPath);
    if (location === undefined) return next?.();
    const { dispatcher } = this.service;
    const request = dispatcher.accept(ctx.req, ctx.res, location.mountPath, location.url);

    /** Resolves to whether the site has answered. */
    const dispatch = async (target: string) => {
      request.state = ctx.state;
      const reply = await dispatcher.dispatch(request, target, next !== undefined);
      if (reply !== "CONTINUE") writeReply(ctx, request, reply);
      return reply !== "CONTINUE";
    };
    try {
      if (usesBatches) await joinBatch();
      const { middleware } = dispatcher.config;
      const isAnswered = await (middleware.length + this.added.length === 0
        ? dispatch(location.target)
        : new MiddlewareChain([...middleware, ...this.added], dispatcher, mountPath).run(
            ctx,
            request,
            location.target,
            dispatch,
          ));
      if (!isAnswered) await next?.();
      else if (request.response.status === SWITCHING_PROTOCOLS) openTunnel(ctx, request);
    } finally {
      finishLater(ctx, dispatcher, request);
    }
  }
}
