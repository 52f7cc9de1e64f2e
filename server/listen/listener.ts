import { once } from "node:events";
import http, { type IncomingMessage, type ServerResponse } from "node:http";
import https from "node:https";
import type { AddressInfo, Socket } from "node:net";
import { Request } from "../../handlers/core/request.js";
import type { Dispatcher, Verdict } from "../dispatch/dispatcher.js";
import { stampHeader } from "../reply/headers.js";
import { whenDone, writeReply } from "../reply/write.js";
import type { Service } from "../service.js";
import { type Address, formatAddress, listenFailure } from "./address.js";

/** How often Node looks for clients that are past their time. */
const CHECK_INTERVAL = 500;

/** A request line may hold a whole URL, whose host then counts instead of the header. */
function targetOf(incoming: IncomingMessage): string {
  const { url = "/" } = incoming;
  const absolute = url.startsWith("/") ? null : /^https?:\/\/([^/?#]*)\/?/i.exec(url);
  if (!absolute) return url;
  incoming.headers.host = absolute[1];
  return `/${url.slice(absolute[0].length)}`;
}

/** One port. It writes replies itself: going through a Koa context makes a stored page cost a third more. */
export class Listener {
  url = "";
  private readonly server: http.Server;
  private readonly sockets = new Set<Socket>();
  private keepsOpen = true;
  private stamp = "";

  constructor(
    private readonly service: Service,
    private readonly address: Address,
  ) {
    const { credentials, site } = service.dispatcher.config;
    const options = { connectionsCheckingInterval: CHECK_INTERVAL };
    this.server =
      credentials && address.secure !== false
        ? https.createServer({ ...options, ...credentials, handshakeTimeout: site.settings.HeaderTimeout })
        : http.createServer(options);
    this.server.on("request", (incoming, outgoing) => this.answer(incoming, outgoing));
    this.server.on("connection", (socket) => {
      this.sockets.add(socket.once("close", () => this.sockets.delete(socket)));
    });
    this.configure();
  }

  async listen(): Promise<void> {
    const { host, port } = this.address;
    this.server.listen({ host: host === "*" ? undefined : host, port });
    await once(this.server, "listening").catch((cause) => {
      throw listenFailure(this.address, cause);
    });
    // Such as running out of file descriptors while accepting.
    this.server.on("error", (error) => this.service.dispatcher.site.log.error(error));
    const bound = { host: host === "*" ? "localhost" : host, port: (this.server.address() as AddressInfo).port };
    this.url = `${this.server instanceof https.Server ? "https" : "http"}://${formatAddress(bound)}/`;
  }

  /** Takes over the settings and the certificate of the config that is now loaded. */
  configure(): void {
    const { server } = this;
    const { site, credentials } = this.service.dispatcher.config;
    const { KeepOpen, KeepOpenCount, KeepOpenTimeout, HeaderTimeout, RequestTimeout } = site.settings;
    this.keepsOpen = KeepOpen && KeepOpenTimeout !== 0;
    this.stamp = stampHeader(site.serverStamp);
    server.maxRequestsPerSocket = KeepOpenCount;
    server.keepAliveTimeout = Math.max(0, KeepOpenTimeout) * 1000;
    server.requestTimeout = RequestTimeout;
    server.headersTimeout = RequestTimeout > 0 ? Math.min(HeaderTimeout, RequestTimeout) : HeaderTimeout;
    if (credentials && server instanceof https.Server) server.setSecureContext(credentials);
  }

  /** Accepts no more connections, and waits for open requests, for `patience` milliseconds at most. */
  async close(patience: number): Promise<void> {
    this.keepsOpen = false;
    const sweep = setInterval(() => {
      this.server.closeIdleConnections();
      // Browsers open connections ahead of need, and Node does not count those as idle.
      for (const socket of this.sockets) if (socket.bytesRead === 0) socket.destroy();
    }, 100);
    const deadline = setTimeout(() => [...this.sockets].map((socket) => socket.destroy()), patience);
    await new Promise((resolve) => this.server.close(resolve));
    clearInterval(sweep);
    clearTimeout(deadline);
  }

  private answer(incoming: IncomingMessage, outgoing: ServerResponse): void {
    const { dispatcher } = this.service;
    const request = new Request(dispatcher.site, incoming, outgoing);
    const verdict = dispatcher.dispatch(request, targetOf(incoming));
    if (verdict instanceof Promise) {
      // The socket forgets the address when the client leaves, and the log will still want it.
      void incoming.socket.remoteAddress;
      verdict.then((settled) => this.send(dispatcher, request, settled, outgoing));
    } else this.send(dispatcher, request, verdict, outgoing);
  }

  private send(dispatcher: Dispatcher, request: Request, verdict: Verdict, outgoing: ServerResponse): void {
    const { socket } = request;
    try {
      if (!dispatcher.finishesAtOnce) void request.client;
      if (typeof verdict === "string") socket.destroy();
      else {
        if (!this.keepsOpen) outgoing.shouldKeepAlive = false;
        if (this.stamp !== "" && !request.response.headers.has("server")) verdict.headers.push("Server", this.stamp);
        writeReply(request, verdict, outgoing, dispatcher.site.settings.SendTimeout);
      }
    } catch (error) {
      request.logError(error);
      socket.destroy();
    }
    if (outgoing.writableEnded && dispatcher.finishesAtOnce) dispatcher.finish(request);
    else whenDone(outgoing, () => dispatcher.finish(request));
  }
}
