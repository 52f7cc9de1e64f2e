import type { X509Certificate } from "node:crypto";
import { connect, isIP, type Socket } from "node:net";
import { connect as connectSecurely, type TLSSocket } from "node:tls";
import { LRUCache } from "lru-cache";
import { networkError } from "./network-errors.js";

/** Shorter than the five seconds after which Apache and Node close an idle connection. */
const IDLE_MS = 4000;
const MAX_IDLE_PER_ORIGIN = 256;
const MAX_TLS_SESSIONS = 100;

/** The request that a connection is serving. */
export interface Receiver {
  onBytes(bytes: Buffer): void;
  /** With no error, the server has closed the connection in good order. */
  onClose(error?: Error): void;
}

/** A socket that serves one request at a time. Bytes that come between requests end it. */
export class Connection {
  receiver: Receiver | undefined = undefined;
  /** It has served an earlier request. */
  isReused = false;
  private idleTimer: NodeJS.Timeout | undefined = undefined;

  /** `idle` is where it waits between requests. */
  constructor(
    readonly socket: Socket,
    private readonly idle: Connection[],
  ) {
    socket.setNoDelay().on("data", this.onBytes).on("end", this.close).on("error", this.close).on("close", this.close);
  }

  /** Lets it wait for another request. */
  release(): void {
    this.receiver = undefined;
    this.isReused = true;
    this.socket.resume().unref();
    this.idleTimer = this.idleTimer?.refresh() ?? setTimeout(() => this.receiver ?? this.close(), IDLE_MS).unref();
    if (this.idle.push(this) > MAX_IDLE_PER_ORIGIN) this.idle[0].close();
  }

  /** Gives the socket away after an upgrade, with the bytes that came together with the head put back. */
  detach(earlyBytes: Buffer): Socket {
    clearTimeout(this.idleTimer);
    this.receiver = undefined;
    this.socket.pause().off("data", this.onBytes).off("end", this.close).unshift(earlyBytes);
    return this.socket;
  }

  readonly close = (cause?: unknown): void => {
    const { receiver, idle } = this;
    this.receiver = undefined;
    clearTimeout(this.idleTimer);
    if (idle.includes(this)) idle.splice(idle.indexOf(this), 1);
    this.socket.destroy();
    receiver?.onClose(cause instanceof Error ? cause : undefined);
  };

  private readonly onBytes = (bytes: Buffer): void => {
    if (this.receiver === undefined) this.close();
    else this.receiver.onBytes(bytes);
  };
}

/** Accepts a server that shows one of these very certificates, or one that they have signed for its name. */
function checkTrust(socket: TLSSocket, trusted: readonly X509Certificate[]): void {
  const shown = socket.getPeerCertificate().fingerprint256;
  if (socket.authorized || trusted.some(({ fingerprint256 }) => fingerprint256 === shown)) return;
  socket.destroy(networkError("ERR_UNTRUSTED", `its certificate (SHA-256 ${shown}) is not that of TrustCertificate`));
}

/** Opens connections, and keeps those that are fit for another request. */
export class ConnectionPool {
  /** By origin, the most recently used last. Only allowed origins get here, so there are few. */
  private readonly idle = new Map<string, Connection[]>();
  private readonly open = new Set<Socket>();
  private readonly sessions = new LRUCache<string, Buffer>({ max: MAX_TLS_SESSIONS });

  /** `trusted` are the certificates to trust in place of the system's. */
  constructor(private readonly trusted: readonly X509Certificate[] | undefined) {}

  takeIdle({ origin }: URL): Connection | undefined {
    const connection = this.idle.get(origin)?.pop();
    connection?.socket.ref();
    return connection;
  }

  connect(url: URL): Connection {
    const { origin, protocol } = url;
    const host = url.hostname.replace(/^\[|\]$/g, "");
    const socket =
      protocol === "https:" ? this.secureSocket(host, Number(url.port || 443)) : connect(Number(url.port || 80), host);
    this.open.add(socket.once("close", () => this.open.delete(socket)));
    const idle = this.idle.get(origin) ?? [];
    this.idle.set(origin, idle);
    return new Connection(socket, idle);
  }

  close(): void {
    for (const socket of this.open) socket.destroy(networkError("ERR_CLOSED", "this server is closing"));
  }

  /** It is corked, and so sends nothing, until the server's certificate has been accepted. */
  private secureSocket(host: string, port: number): TLSSocket {
    const { trusted, sessions } = this;
    const key = `${host} ${port}`;
    // A resumed session shows no certificate, so `checkTrust` could not judge it.
    const trust = trusted ? { ca: trusted.map(String), rejectUnauthorized: false } : { session: sessions.get(key) };
    const socket = connectSecurely({ host, port, servername: isIP(host) ? undefined : host, ...trust });
    if (!trusted) socket.on("session", (session) => sessions.set(key, session)).on("error", () => sessions.delete(key));
    socket.cork();
    return socket.once("secureConnect", () => {
      if (trusted) checkTrust(socket, trusted);
      if (!socket.destroyed) socket.uncork();
    });
  }
}
