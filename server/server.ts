import type { Middleware } from "koa";
import { oneLine } from "../handlers/core/log-line.js";
import type { LogFormat } from "../handlers/core/site.js";
import { Listeners, type ListenOptions } from "./listen/listeners.js";
import { readConfig } from "./load/config-source.js";
import type { Config } from "./load/config-types.js";
import { Service } from "./service.js";

export interface ServerOptions {
  /** Show the cause of an error to the client. */
  readonly dev?: boolean;
  /** Modules that add classes and expression functions, as a `<Library>` does. */
  readonly plugins?: readonly object[];
  /** Takes each line of the error log, where the config names no file. Default: standard error. */
  readonly onLog?: (line: string) => void;
  /** The form of the error log's lines, and the default for access logs. Default: text. */
  readonly logFormat?: LogFormat;
}

export interface Server {
  /** Adds a Koa middleware, which runs after those of the config and before its handlers. */
  use(middleware: Middleware): Server;
  /** Listens where the config says, or else where the options say. It resolves to the first URL. */
  listen(options?: ListenOptions): Promise<string>;
  /** Reopens the logs and loads the config again. If it rejects, the old config goes on serving. */
  reload(): Promise<void>;
  /** Lets open requests finish, and cleans up. */
  close(): Promise<void>;
}

export function startService(config: string | Config, options: ServerOptions): Promise<Service> {
  const { dev, plugins, onLog, logFormat } = options;
  return Service.start(() => readConfig(config), {
    dev,
    plugins,
    logFormat,
    errorLog: onLog && { write: (line) => onLog(oneLine(line)) },
  });
}

/**
 * Loads a config file, a folder or a config object. It rejects with a `ConfigError` that lists every error.
 *
 * ```ts
 * const server = await createServer("site.pi3");
 * console.log(await server.listen({ port: 8080 }));
 * ```
 */
export async function createServer<PluginClass extends string = never>(
  config: string | Config<NoInfer<PluginClass>>,
  options: ServerOptions = {},
): Promise<Server> {
  const listeners = new Listeners(await startService(config, options));
  const server: Server = {
    use(middleware) {
      listeners.bridge.use(middleware);
      return server;
    },
    listen: async (where) => (await listeners.listen(where))[0],
    reload: () => listeners.reload(),
    close: () => listeners.close(),
  };
  return server;
}
