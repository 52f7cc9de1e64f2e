import Koa, { type Middleware, type ParameterizedContext } from "koa";
import type { Service } from "../service.js";
import { needsLogging } from "./write.js";

/** The Koa app that pixsl runs itself, as a listener for Node's `request` event. */
export function createApp(service: Service, middleware: Middleware): ReturnType<Koa["callback"]> {
  const app = new Koa().use(middleware);
  app.on("error", (error: Error, ctx?: ParameterizedContext) => {
    const requestLine = ctx && `${ctx.method} ${ctx.originalUrl} HTTP/${ctx.req.httpVersion}`;
    if (!(error instanceof Error) || needsLogging(error, ctx)) service.dispatcher.site.log.error(error, requestLine);
  });
  return app.callback();
}
