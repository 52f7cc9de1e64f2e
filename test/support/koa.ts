import { once } from "node:events";
import Koa from "koa";
import { onTestFinished } from "vitest";
import { send } from "./site.js";

/** Serves a Koa app until the test ends. It gives a function that sends the app a request. */
export async function startApp(...middlewares) {
  const app = new Koa();
  app.silent = true;
  for (const middleware of middlewares) app.use(middleware);
  const server = app.listen(0, "127.0.0.1");
  onTestFinished(async () => {
    server.close();
    for (const middleware of middlewares) await middleware.close?.();
  });
  await once(server, "listening");
  return (path, options) => send(`http://127.0.0.1:${server.address().port}`, path, options);
}
