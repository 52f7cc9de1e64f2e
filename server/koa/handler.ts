import type { IncomingMessage, ServerResponse } from "node:http";
import type { Config } from "../load/config-types.js";
import { type Server, startService } from "../server.js";
import { createApp } from "./app.js";
import { Bridge } from "./bridge.js";
import { encodeMountPath } from "./location.js";
import type { MiddlewareOptions } from "./middleware.js";

export type SiteHandler = ((request: IncomingMessage, response: ServerResponse, next?: () => void) => void) &
  Pick<Server, "reload" | "close">;

/**
 * A site as a handler for `node:http`, Express and Connect. A request that the site has nothing for goes on to
 * `next()`, or without that gets a 404.
 *
 * ```ts
 * app.use("/docs", await createHandler("site.pi3"));
 * ```
 */
export async function createHandler<PluginClass extends string = never>(
  config: string | Config<NoInfer<PluginClass>>,
  options: MiddlewareOptions = {},
): Promise<SiteHandler> {
  const service = await startService(config, options);
  const bridge = new Bridge(service, { mountPath: encodeMountPath(options.mountPath) });
  /** For each response, the way back to the outer app. */
  const exits = new WeakMap<ServerResponse, () => void>();

  const app = createApp(service, (ctx) => {
    const { res } = ctx;
    // Express keeps in `res.locals` what Koa keeps in `ctx.state`.
    if ("locals" in res) ctx.state = res.locals as typeof ctx.state;
    const exit = exits.get(res);
    if (exit === undefined) return bridge.handle(ctx);
    return bridge.handle(ctx, async () => {
      ctx.respond = false;
      exit();
    });
  });

  function handler(request: IncomingMessage, response: ServerResponse, next?: () => void): void {
    const { statusCode } = response;
    if (next)
      exits.set(response, () => {
        // Koa starts each response as a 404.
        response.statusCode = statusCode;
        next();
      });
    void app(request, response);
  }
  return Object.assign(handler, { reload: () => service.reload(), close: () => service.close() });
}
