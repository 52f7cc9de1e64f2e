import type { X509Certificate } from "node:crypto";
import { Readable } from "node:stream";
import { ConnectionPool } from "./connection.js";
import { type HttpAnswer, type HttpRequest, headOf } from "./http-message.js";
import { Transfer } from "./transfer.js";

export interface ClientOptions {
  /** The milliseconds that a server may take over the head of its answer, or keep silent in the body. Default: any. */
  readonly timeout?: number | undefined;
  /** Certificates to trust in place of the system's. */
  readonly trusted?: readonly X509Certificate[] | undefined;
}

const IDEMPOTENT_METHODS = new Set(["GET", "HEAD", "OPTIONS", "TRACE", "PUT", "DELETE"]);

/**
 * The one HTTP client, for upstreams and for fetched resources. It follows no redirect and decompresses nothing.
 * It works on sockets, because Node's client refuses answers that browsers take, and costs a proxied page a tenth more.
 */
export class HttpClient {
  private readonly pool: ConnectionPool;
  private readonly timeout: number | undefined;

  constructor({ timeout, trusted }: ClientOptions = {}) {
    this.pool = new ConnectionPool(trusted);
    this.timeout = timeout;
  }

  /** Rejects with an error that `networkCause` explains, or with the reason of the request's signal. */
  async send(asked: HttpRequest): Promise<HttpAnswer> {
    const { pool, timeout } = this;
    const { origin, method, body, signal } = asked;
    const head = headOf(asked);
    if (signal?.aborted) throw signal.reason;
    const first = new Transfer(asked, head, pool.takeIdle(origin) ?? pool.connect(origin), timeout);
    try {
      return await first.answered;
    } catch (error) {
      const mayRepeat = IDEMPOTENT_METHODS.has(method) && !(body instanceof Readable);
      if (!mayRepeat || !first.foundConnectionClosed(error)) throw error;
      if (signal?.aborted) throw signal.reason;
      return new Transfer(asked, head, pool.connect(origin), timeout).answered;
    }
  }

  close(): void {
    this.pool.close();
  }
}
