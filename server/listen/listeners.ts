import { createApp } from "../koa/app.js";
import { Bridge } from "../koa/bridge.js";
import type { Address } from "../load/address.js";
import type { Service } from "../service.js";
import { type App, Listener } from "./listener.js";

/** What a command line or a program says in place of `Listen`. */
export interface ListenOptions {
  /** 0 picks a free port. */
  readonly port?: number;
  readonly host?: string;
}

function addressesFor(configured: readonly Address[], { port, host }: ListenOptions): readonly Address[] {
  if (port === undefined && host === undefined) return configured;
  const [first = { host: "127.0.0.1", port: 8080 }] = configured;
  return [{ ...first, port: port ?? first.port, host: host ?? first.host }];
}

/** The ports of one service in one process, and the Koa app that they share. */
export class Listeners {
  readonly bridge: Bridge;
  private readonly app: App;
  private readonly listeners: Listener[] = [];
  private isClosing = false;

  constructor(private readonly service: Service) {
    this.bridge = new Bridge(service, { mountPath: "", usesBatches: true });
    this.app = createApp(service, async (ctx) => {
      await this.bridge.handle(ctx);
      // The shutdown may have begun while this request was being answered.
      if (this.isClosing) ctx.res.shouldKeepAlive = false;
    });
  }

  /** Returns the URL of each address. */
  async listen(options: ListenOptions = {}): Promise<string[]> {
    const opened: Listener[] = [];
    try {
      for (const address of addressesFor(this.service.dispatcher.site.settings.Listen, options)) {
        const listener = new Listener(this.service, this.app, address);
        await listener.listen();
        opened.push(listener);
      }
    } catch (error) {
      await Promise.all(opened.map((listener) => listener.close(0)));
      throw error;
    }
    this.listeners.push(...opened);
    return opened.map((listener) => listener.url);
  }

  async reload(): Promise<void> {
    const needRestart = () => {
      const { Listen, Workers, TLSCertificate } = this.service.dispatcher.site.settings;
      return JSON.stringify([Listen, Workers, TLSCertificate === undefined]);
    };
    const before = needRestart();
    await this.service.reload();
    for (const listener of this.listeners) listener.configure();
    if (needRestart() === before) return;
    this.service.dispatcher.site.log.warn("changes to Listen and Workers, and turning TLS on or off, need a restart");
  }

  /** Lets open requests finish, within `ShutdownTimeout`, and cleans up. */
  async close(): Promise<void> {
    this.isClosing = true;
    const timeoutMs = this.service.dispatcher.site.settings.ShutdownTimeout;
    const deadline = Date.now() + timeoutMs;
    await Promise.all(this.listeners.splice(0).map((listener) => listener.close(timeoutMs)));
    await this.service.close(Math.max(0, deadline - Date.now()));
  }
}
