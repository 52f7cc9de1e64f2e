import type { Middleware } from "koa";
import { encodePath, normalisePath } from "../../handlers/core/url-path.js";
import type { Config } from "../load/config-types.js";
import { whenDone } from "../reply/write.js";
import { type Server, type ServerOptions, startService } from "../server.js";
import { applyReply, requestFor } from "./context.js";

export interface MiddlewareOptions extends ServerOptions {
  /** Serve only the paths under this one, such as `/docs`. Under koa-mount it is not needed. */
  readonly mountPath?: string;
}

export type SiteMiddleware = Middleware & Pick<Server, "reload" | "close">;

/**
 * A config's dispatcher as Koa middleware. A request that no handler completes goes on to `next()`.
 *
 * ```ts
 * app.use(await createMiddleware("site.pi3", { mountPath: "/docs" }));
 * ```
 */
export async function createMiddleware<PluginClass extends string = never>(
  config: string | Config<NoInfer<PluginClass>>,
  options: MiddlewareOptions = {},
): Promise<SiteMiddleware> {
  const service = await startService(config, options);
  const mountPath = encodePath(normalisePath(options.mountPath ?? "")).replace(/\/$/, "");

  const middleware: Middleware = async (ctx, next) => {
    const { dispatcher } = service;
    const [request, target = ""] = requestFor(ctx, dispatcher.site, mountPath) ?? [];
    if (!request) return next();
    void request.client;
    try {
      const verdict = await dispatcher.dispatch(request, target, true);
      if (typeof verdict === "object") applyReply(ctx, request, verdict);
      else if (verdict === "aborted") {
        ctx.respond = false;
        ctx.socket.destroy();
      } else {
        await next();
        request.response.status = ctx.status;
        request.response.bytesSent = ctx.length ?? 0;
      }
    } finally {
      whenDone(ctx.res, () => dispatcher.finish(request));
    }
  };
  return Object.assign(middleware, { reload: () => service.reload(), close: () => service.close() });
}
