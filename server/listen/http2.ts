// HTTP/2 on a TLS listener. Node applies none of its HTTP/1 timeouts to it, so the same limits are kept here.
import type { IncomingMessage, RequestListener, ServerResponse } from "node:http";
import http2, { type Http2ServerRequest, type Http2ServerResponse, type ServerHttp2Session } from "node:http2";
import type https from "node:https";
import type { Socket } from "node:net";
import type { TLSSocket } from "node:tls";
import type { Settings } from "../load/dispatcher-options.js";
import { continueOnRead, hasOneHost } from "./http1.js";

const OPTIONS: http2.ServerOptions = {
  // The header size is Node's limit for HTTP/1.
  settings: { maxConcurrentStreams: 100, maxHeaderListSize: 16 * 1024 },
  // In megabytes. Node counts unsent responses here and then refuses new streams, but `MemoryBudget` bounds those.
  maxSessionMemory: 4096,
};

/** A connection that may not stay open still waits for a pause, or a browser would lose the requests on their way. */
const PAUSE_MS = 1000;
/** How long a client has to act on GOAWAY. Closing at once could lose it the answers that it has not read yet. */
const GOODBYE_MS = 5000;

/**
 * One client's connection. It closes when it has had no open stream for too long. `KeepOpenCount` does not apply:
 * Chromium loses requests when a connection ends in the middle of a page.
 */
class Connection {
  private openStreams = 0;
  private idleTimer: NodeJS.Timeout | undefined;

  constructor(
    readonly session: ServerHttp2Session,
    readonly socket: Socket,
    private readonly settings: () => Settings,
  ) {
    session.on("stream", (stream) => {
      clearTimeout(this.idleTimer);
      this.openStreams++;
      stream.once("close", () => --this.openStreams === 0 && this.becomeIdle());
    });
    session.once("close", () => clearTimeout(this.idleTimer));
    this.closeAfter(settings().HeaderTimeout);
  }

  private becomeIdle(): void {
    const { KeepOpen, KeepOpenTimeout } = this.settings();
    if (!this.session.destroyed) this.closeAfter(KeepOpen && KeepOpenTimeout !== 0 ? KeepOpenTimeout * 1000 : PAUSE_MS);
  }

  /** Ends the connection unless a request comes first. Pings, and headers that never end, do not count. */
  private closeAfter(ms: number): void {
    if (ms <= 0) return;
    this.idleTimer = setTimeout(() => {
      if (!this.session.destroyed) this.session.goaway();
      setTimeout(() => this.socket.destroy(), GOODBYE_MS).unref();
    }, ms).unref();
  }
}

/** Applies `RequestTimeout`, and makes a body that was cut short fail: Node would end it as if it were whole. */
function watchBody(incoming: Http2ServerRequest, outgoing: Http2ServerResponse, timeoutMs: number): void {
  const { stream } = incoming;
  const fail = () => incoming.destroy(Object.assign(new Error("aborted"), { code: "ECONNRESET" }));
  incoming.on("error", () => {}).once("aborted", fail);
  if (timeoutMs === 0) return;
  const timer = setTimeout(() => {
    if (stream.state.remoteClose) return;
    if (outgoing.headersSent) stream.close(http2.constants.NGHTTP2_CANCEL);
    else {
      outgoing.statusCode = 408;
      stream.respond({ ":status": outgoing.statusCode }, { endStream: true });
      stream.close();
    }
    incoming.emit("aborted");
  }, timeoutMs).unref();
  stream.once("close", () => clearTimeout(timer));
}

/** Takes the connections of a TLS server whose clients choose HTTP/2. */
export class Http2Connections {
  private readonly server = http2.createServer(OPTIONS);
  private readonly connections = new Map<http2.Http2Session | undefined, Connection>();

  constructor(
    tlsServer: https.Server,
    private readonly answer: RequestListener,
    private readonly settings: () => Settings,
  ) {
    // Node's own server for both versions lacks most of the options of its HTTP/1 server.
    const [acceptHttp1] = tlsServer.listeners("secureConnection");
    tlsServer.removeAllListeners("secureConnection").on("secureConnection", (socket: TLSSocket) => {
      if (socket.alpnProtocol === "h2") this.accept(socket);
      else acceptHttp1.call(tlsServer, socket);
    });
    this.server.on("request", (incoming, outgoing) => this.receive(incoming, outgoing, false));
    this.server.on("checkContinue", (incoming, outgoing) => this.receive(incoming, outgoing, true));
  }

  /** Tells each client to send no more requests. A connection closes when its last stream has. */
  close(): void {
    for (const { session } of this.connections.values()) session.close();
  }

  private accept(socket: TLSSocket): void {
    this.server.once("session", (session) => {
      this.connections.set(session, new Connection(session, socket, this.settings));
      session.once("close", () => this.connections.delete(session));
    });
    this.server.emit("connection", socket);
  }

  private receive(request: Http2ServerRequest, response: Http2ServerResponse, awaitsContinue: boolean): void {
    // Node gives each stream a stand-in for the socket. The connection database and the log need the real one.
    Object.defineProperty(request, "socket", { value: this.connections.get(request.stream.session)?.socket });
    // Node's compatibility API has what Koa and the dispatcher use of these classes.
    const [incoming, outgoing] = [request, response] as unknown as [IncomingMessage, ServerResponse];
    if (!request.stream.endAfterHeaders) watchBody(request, response, this.settings().RequestTimeout);
    if (awaitsContinue) continueOnRead(incoming, outgoing);
    if (hasOneHost(incoming)) this.answer(incoming, outgoing);
    else response.writeHead(400).end();
  }
}
