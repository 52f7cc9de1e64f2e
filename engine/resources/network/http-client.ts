import type { X509Certificate } from "node:crypto";
import { type Agent, type ClientRequest, type IncomingMessage, request } from "node:http";
import { type Duplex, Readable } from "node:stream";
import { connectionOf, createAgent } from "./agents.js";
import { MAX_HEAD_SIZE, type Receiver } from "./connection.js";
import { type HttpAnswer, type HttpRequest, headerList } from "./http-message.js";
import { networkError, SilenceError } from "./network-errors.js";

export interface ClientOptions {
  /** The milliseconds that a server may take over the head of its answer, or keep silent in the body. Default: any. */
  readonly timeout?: number | undefined;
  /** Certificates to trust in place of the system's. */
  readonly trusted?: readonly X509Certificate[] | undefined;
}

const IDEMPOTENT_METHODS = new Set(["GET", "HEAD", "OPTIONS", "TRACE", "PUT", "DELETE"]);

/** One try at a request, on one connection. */
class Transfer implements Receiver {
  answer: IncomingMessage | undefined = undefined;
  readonly answered: Promise<HttpAnswer>;
  private readonly outgoing: ClientRequest;
  private readonly timer: NodeJS.Timeout | undefined;

  constructor(asked: HttpRequest, agent: Agent, timeout: number | undefined) {
    const { origin, path, method, body, signal } = asked;
    const outgoing = request({
      agent,
      protocol: origin.protocol,
      host: origin.hostname.replace(/^\[|\]$/g, ""),
      port: origin.port,
      path,
      method,
      headers: headerList(asked),
      maxHeaderSize: MAX_HEAD_SIZE,
      // For control characters in values, and sloppy chunks. `Connection` keeps this from confusing two answers.
      insecureHTTPParser: true,
    });
    this.outgoing = outgoing;
    this.timer = timeout ? setTimeout(() => this.timeOut(timeout), timeout) : undefined;
    const abort = () => this.fail(signal?.reason);
    signal?.addEventListener("abort", abort);

    this.answered = new Promise((resolve, reject) => {
      const accept = (answer: IncomingMessage, body: Readable) => {
        this.answer = answer;
        this.timer?.refresh();
        const { statusCode: status = 0, headers, rawHeaders } = answer;
        // The body may fail before anyone reads it. Its reader still finds the error.
        body.on("error", () => {});
        // Nobody reads such a body, and closing it unread would lose the connection.
        if (status === 204 || status === 304) body.resume();
        if (status >= 200 || body !== answer) resolve({ status, headers, rawHeaders, body });
        else outgoing.destroy(networkError("HPE_INVALID_STATUS", `status ${status}`));
      };
      outgoing.on("response", (answer) => accept(answer, answer));
      if (asked.headers.has("upgrade")) outgoing.on("upgrade", (answer, ...rest) => accept(answer, tunnel(...rest)));
      outgoing.on("socket", (socket) => {
        const connection = connectionOf(socket);
        connection.begin(this);
        // Some servers send a body with their answer to HEAD.
        if (method === "HEAD") connection.isReusable = false;
      });
      outgoing.on("error", reject).on("close", () => {
        clearTimeout(this.timer);
        signal?.removeEventListener("abort", abort);
        if (this.answer === undefined) reject(networkError("ECONNRESET", "socket hang up"));
      });
    });
    if (body instanceof Readable) this.stream(body);
    else outgoing.end(body);
  }

  /** A server may close a kept connection just as a request is sent on it (RFC 9112, section 9.3.1). */
  foundConnectionClosed(error: unknown): boolean {
    const { code } = error as NodeJS.ErrnoException;
    return this.outgoing.reusedSocket && (code === "ECONNRESET" || code === "EPIPE" || code === "HPE_INVALID_CONSTANT");
  }

  onBodyBytes(): void {
    this.timer?.refresh();
  }

  /** Not by `pipeline`, which would destroy the body of a visitor who is still owed an answer. */
  private stream(body: Readable): void {
    const { outgoing } = this;
    body.pipe(outgoing);
    body.on("data", () => this.timer?.refresh()).on("error", (error) => outgoing.destroy(error));
  }

  private timeOut(timeout: number): void {
    // While bytes wait for a slow reader, the silence is not the server's.
    if (this.answer?.readableLength || this.answer?.complete) this.timer?.refresh();
    else this.fail(new SilenceError(timeout));
  }

  private fail(error: Error): void {
    (this.answer ?? this.outgoing).destroy(error);
  }
}

/** The socket of an upgrade, with the bytes that came together with the head put back. */
function tunnel(socket: Duplex & { setTimeout(milliseconds: number): void }, early: Buffer): Duplex {
  connectionOf(socket).detach();
  socket.setTimeout(0);
  socket.unshift(early);
  return socket;
}

/** The one HTTP client, for upstreams and for fetched resources. It follows no redirect and decompresses nothing. */
export class HttpClient {
  private readonly agents = new Map<string, Agent>();

  constructor(private readonly options: ClientOptions = {}) {}

  /** Rejects with an error that `networkCause` explains, or with the reason of the request's signal. */
  async send(asked: HttpRequest): Promise<HttpAnswer> {
    const first = this.transfer(asked, true);
    try {
      return await first.answered;
    } catch (error) {
      const mayRepeat = IDEMPOTENT_METHODS.has(asked.method) && !(asked.body instanceof Readable);
      if (!mayRepeat || !first.foundConnectionClosed(error)) throw error;
      return this.transfer(asked, false).answered;
    }
  }

  close(): void {
    for (const agent of this.agents.values()) agent.destroy();
  }

  private transfer(asked: HttpRequest, keepAlive: boolean): Transfer {
    asked.signal?.throwIfAborted();
    const { protocol } = asked.origin;
    const key = keepAlive ? protocol : `new ${protocol}`;
    const agent = this.agents.get(key) ?? createAgent(protocol, keepAlive, this.options.trusted);
    this.agents.set(key, agent);
    return new Transfer(asked, agent, this.options.timeout);
  }
}
