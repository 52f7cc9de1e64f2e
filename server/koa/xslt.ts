import { Readable } from "node:stream";
import type { Middleware, ParameterizedContext } from "koa";
import type { Body } from "../../handlers/core/body.js";
import { defineHandler } from "../../handlers/core/contract.js";
import type { Request } from "../../handlers/core/request.js";
import { essenceOf, isXmlType } from "../../handlers/shared/media-types.js";
import type { Dispatcher } from "../dispatch/dispatcher.js";
import type { Config, ConfigOptions, OptionsOf } from "../load/config-types.js";
import { prepareReply } from "../reply/prepare.js";
import { type ServerOptions, startService } from "../server.js";
import { finishLater } from "./bridge.js";
import { isDecodable, locate } from "./location.js";
import { writeReply } from "./write.js";

export interface XsltMiddlewareOptions extends Omit<OptionsOf<"XSLTClass">, "Source">, ServerOptions {
  /**
   * The folder that stands for `/` in a document's addresses, and where relative paths start. Stylesheets may read
   * all of it. Without it, paths start at the working directory, and only a document's own stylesheet is sought there.
   */
  readonly root?: string;
  /** String parameters for the stylesheet. Default: `ctx.params`, as a router sets them. */
  readonly params?: (ctx: ParameterizedContext) => Readonly<Record<string, string | undefined>>;
  /** Modules that add XSLT extensions, as in a config. */
  readonly libraries?: Config["libraries"];
}

export type XsltMiddleware = Middleware & {
  /** Rejects if the options or a stylesheet that they name have errors. Every request then fails in the same way. */
  readonly ready: Promise<void>;
  close(): Promise<void>;
};

/** The XSLT object's `Source`. It has nothing to do, because the app's response has been copied into the request's. */
const AppResponseClass = defineHandler({ create: () => () => "COMPLETED" });

function configFor(options: ConfigOptions, root: string | undefined, libraries: Config["libraries"]): Config {
  const isMapped = root !== undefined || (options.DefaultStylesheet === undefined && options.Stylesheet === undefined);
  return {
    libraries,
    objects: {
      Main: {
        Class: "HTTPDispatcherClass",
        ServerRoot: root,
        Handlers: ["xslt", ...(isMapped ? [{ PathMapper: { To: "." } }] : [])],
      },
      xslt: { ...options, Class: "XSLTClass", Source: "AppResponse" },
    },
  };
}

function bodyOf({ body }: ParameterizedContext): Body {
  if (typeof body === "string" || body instanceof Uint8Array || body instanceof Readable) return body;
  const web = body instanceof Blob ? body.stream() : body instanceof Response ? body.body : body;
  return web instanceof ReadableStream ? Readable.from(web, { objectMode: false }) : JSON.stringify(body);
}

function copyResponse(ctx: ParameterizedContext, { response }: Request): Body {
  response.status = ctx.status;
  for (const [name, value = []] of Object.entries(ctx.response.headers)) {
    for (const line of [value].flat()) response.headers.add(name, String(line));
  }
  response.body = bodyOf(ctx);
  return response.body;
}

async function transform(ctx: ParameterizedContext, dispatcher: Dispatcher, params: Readonly<Record<string, unknown>>) {
  const { url, mountPath, target = "/" } = locate(ctx, "") ?? {};
  const request = dispatcher.accept(ctx.req, ctx.res, mountPath, url);
  try {
    if (isDecodable(target)) request.setTarget(target);
    request.state = ctx.state;
    request.route = new Map(
      Object.entries(params).flatMap(([name, value]) => (value === undefined ? [] : [[name, String(value)]])),
    );
    const body = copyResponse(ctx, request);
    const { response } = request;
    const result = await dispatcher.phases.run(request, "Handle");
    if (result === "ABORT") writeReply(ctx, request, result);
    else if (result === "ERROR") ctx.throw(response.status);
    else if (response.body === body && body === ctx.body) for (const name of response.varies) ctx.vary(name);
    else {
      const reply = await prepareReply(request, false);
      for (const name of Object.keys(ctx.response.headers)) ctx.remove(name);
      writeReply(ctx, request, reply);
    }
  } finally {
    finishLater(ctx, dispatcher, request);
  }
}

/**
 * Transforms the XML responses of the middleware after it. It takes the options of an XSLT object.
 *
 * ```ts
 * app.use(xslt({ DefaultStylesheet: "style/page.xsl" }));
 * ```
 */
export function xslt(options: XsltMiddlewareOptions = {}): XsltMiddleware {
  const { root, params = (ctx) => ctx.params ?? {}, libraries, dev, onLog, logFormat, plugins = [], ...own } = options;
  const started = startService(configFor(own, root, libraries), {
    dev,
    onLog,
    logFormat,
    plugins: [{ AppResponseClass }, ...plugins],
  });
  const ready = started.then(() => {});
  // Waiting for it is optional.
  ready.catch(() => {});

  const middleware: Middleware = async (ctx, next) => {
    const service = await started;
    await next();
    if (ctx.respond === false || ctx.headerSent || ctx.body === undefined || ctx.body === null) return;
    if (own.Types !== undefined || isXmlType(essenceOf(ctx.type)))
      await transform(ctx, service.dispatcher, params(ctx));
  };
  const close = () =>
    started.then(
      (service) => service.close(),
      () => {},
    );
  return Object.assign(middleware, { ready, close });
}
