import type { Middleware } from "koa";
import type { Config } from "../load/config-types.js";
import { type Server, type ServerOptions, startService } from "../server.js";
import { Bridge } from "./bridge.js";
import { encodeMountPath } from "./location.js";

export interface MiddlewareOptions extends ServerOptions {
  /** Serve only the paths under this one, such as `/docs`. Under koa-mount or Express it is not needed. */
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
  const bridge = new Bridge(service, { mountPath: encodeMountPath(options.mountPath) });
  const middleware: Middleware = (ctx, next) => bridge.handle(ctx, next);
  return Object.assign(middleware, { reload: () => service.reload(), close: () => service.close() });
}
