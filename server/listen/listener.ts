import { once } from "node:events";
import http, { type RequestListener, type ServerResponse } from "node:http";
import https from "node:https";
import type { AddressInfo, Socket } from "node:net";
import { SWITCHING_PROTOCOLS } from "../../engine/resources/network/http-message.js";
import { type Address, formatAddress, listenFailure } from "../load/address.js";
import { stampHeader } from "../reply/headers.js";
import type { Service } from "../service.js";
import { Http1Message, serveHttp1 } from "./http1.js";
import type { Http2Connections } from "./http2.js";
import { limitSlowClient } from "./slow-clients.js";

/** How often Node looks for clients that are past their time. */
const CHECK_INTERVAL_MS = 500;
/** How often a listener that is closing looks for connections that have become idle. */
const SWEEP_INTERVAL_MS = 100;

/** Koa's listener for requests. Its promise resolves when it has begun to write the response. */
export type App = (...message: Parameters<RequestListener>) => Promise<void>;

/** One port, with the limits on its connections. It passes each request to the Koa app. */
export class Listener {
  url = "";
  private readonly server: http.Server;
  private http2: Http2Connections | undefined;
  private readonly sockets = new Set<Socket>();
  private readonly upgraded = new Set<ServerResponse>();
  private keepsOpen = true;
  private stamp = "";

  constructor(
    private readonly service: Service,
    private readonly app: App,
    private readonly address: Address,
  ) {
    const { credentials, site } = service.dispatcher.config;
    const options = { connectionsCheckingInterval: CHECK_INTERVAL_MS, IncomingMessage: Http1Message };
    const tls = { ...credentials, ALPNProtocols: ["h2", "http/1.1"], handshakeTimeout: site.settings.HeaderTimeout };
    this.server =
      credentials && address.secure !== false ? https.createServer({ ...options, ...tls }) : http.createServer(options);
    serveHttp1(this.server, this.answer, this.upgraded);
    this.server.on("connection", (socket) => {
      this.sockets.add(socket.once("close", () => this.sockets.delete(socket)));
    });
    this.configure();
  }

  async listen(): Promise<void> {
    if (this.server instanceof https.Server) {
      const { Http2Connections } = await import("./http2.js");
      this.http2 = new Http2Connections(this.server, this.answer, () => this.service.dispatcher.site.settings);
    }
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

  /** Accepts no more connections, and waits for open requests, for `timeoutMs` at most. */
  async close(timeoutMs: number): Promise<void> {
    this.keepsOpen = false;
    const sweep = setInterval(() => this.closeIdleConnections(), SWEEP_INTERVAL_MS);
    const deadline = setTimeout(() => [...this.sockets].map((socket) => socket.destroy()), timeoutMs);
    await new Promise((resolve) => this.server.close(resolve));
    clearInterval(sweep);
    clearTimeout(deadline);
  }

  private closeIdleConnections(): void {
    this.server.closeIdleConnections();
    this.http2?.close();
    // Browsers open connections ahead of need, and Node does not count those as idle.
    for (const socket of this.sockets) if (socket.bytesRead === 0) socket.destroy();
    // A WebSocket has no end to wait for.
    for (const outgoing of this.upgraded) if (outgoing.statusCode === SWITCHING_PROTOCOLS) outgoing.destroy();
  }

  private readonly answer: RequestListener = async (incoming, outgoing) => {
    if (!this.keepsOpen) outgoing.shouldKeepAlive = false;
    if (this.stamp !== "") outgoing.setHeader("Server", this.stamp);
    await this.app(incoming, outgoing);
    limitSlowClient(incoming, outgoing, this.service.dispatcher.site.settings.SendTimeout);
  };
}
