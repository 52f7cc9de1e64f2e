import type { X509Certificate } from "node:crypto";
import { Agent as HttpAgent } from "node:http";
import { Agent as HttpsAgent } from "node:https";
import type { Duplex } from "node:stream";
import { TLSSocket } from "node:tls";
import { Connection } from "./connection.js";
import { networkError } from "./network-errors.js";

/** Shorter than the five seconds after which Apache and Node close an idle connection. */
const IDLE_MS = 4000;

const connections = new WeakMap<Duplex, Connection>();

export function connectionOf(socket: Duplex): Connection {
  let connection = connections.get(socket);
  if (connection === undefined) {
    connection = new Connection(socket);
    connections.set(socket, connection);
  }
  return connection;
}

/** Accepts a server that shows one of these very certificates, or one that they have signed for its name. */
class TrustingAgent extends HttpsAgent {
  constructor(
    private readonly trusted: readonly X509Certificate[],
    keepAlive: boolean,
  ) {
    // A resumed session shows no certificate.
    super({ keepAlive, timeout: IDLE_MS, ca: trusted.map(String), rejectUnauthorized: false, maxCachedSessions: 0 });
  }

  override createConnection(...args: Parameters<HttpsAgent["createConnection"]>) {
    const socket = super.createConnection(...args);
    // Nothing is sent before this event has been handled.
    if (socket instanceof TLSSocket) socket.once("secureConnect", () => this.check(socket));
    return socket;
  }

  private check(socket: TLSSocket): void {
    const shown = socket.getPeerCertificate().fingerprint256;
    if (socket.authorized || this.trusted.some(({ fingerprint256 }) => fingerprint256 === shown)) return;
    socket.destroy(networkError("ERR_UNTRUSTED", `its certificate (SHA-256 ${shown}) is not that of TrustCertificate`));
  }
}

/** A pool of connections. With `keepAlive`, it keeps those that are fit for another request. */
export function createAgent(protocol: string, keepAlive: boolean, trusted?: readonly X509Certificate[]): HttpAgent {
  const options = { keepAlive, timeout: IDLE_MS };
  let agent = new HttpAgent(options);
  if (protocol === "https:") agent = trusted ? new TrustingAgent(trusted, keepAlive) : new HttpsAgent(options);
  const keep = agent.keepSocketAlive.bind(agent);
  agent.keepSocketAlive = (socket) => {
    const connection = connectionOf(socket);
    connection.end();
    return connection.isReusable && keep(socket);
  };
  return agent;
}
