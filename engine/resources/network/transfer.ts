import { Readable, Transform, type TransformCallback } from "node:stream";
import type { AnswerHead } from "./answer-head.js";
import { AnswerParser } from "./answer-parser.js";
import type { Connection, Receiver } from "./connection.js";
import { type HttpAnswer, type HttpRequest, SWITCHING_PROTOCOLS } from "./http-message.js";
import { INVALID_ANSWER, invalidAnswer, networkError, SilenceError } from "./network-errors.js";

/** The socket is paused while this much waits for the body's reader. */
const BUFFERED_BYTES = 64 * 1024;
/** A server that closes idle connections this soon could do so under the next request. */
const SHORT_KEEP_ALIVE = /\btimeout=[01]\b/;

const ignore = () => {};

/** Frames a request's body: in chunks, or else as it is, with a check of the length that was announced. */
class BodyFramer extends Transform {
  private sent = 0;

  constructor(private readonly length: number | undefined) {
    super();
  }

  override _transform(bytes: Buffer, _encoding: string, done: TransformCallback): void {
    this.sent += bytes.length;
    if (this.length !== undefined) done(this.sent > this.length ? this.wrongLength() : null, bytes);
    else if (bytes.length === 0) done();
    else done(null, Buffer.concat([Buffer.from(`${bytes.length.toString(16)}\r\n`), bytes, Buffer.from("\r\n")]));
  }

  override _flush(done: TransformCallback): void {
    if (this.length === undefined) done(null, "0\r\n\r\n");
    else done(this.sent < this.length ? this.wrongLength() : null);
  }

  private wrongLength(): Error {
    return networkError("ERR_LENGTH", `the request's body does not have the ${this.length} bytes that it announced`);
  }
}

class AnswerBody extends Readable {
  constructor(private readonly transfer: Transfer) {
    super({ highWaterMark: BUFFERED_BYTES });
    // It may fail before anyone reads it. Its reader still finds the error.
    this.on("error", ignore);
  }

  override _read(): void {
    this.transfer.resume();
  }

  override _destroy(error: Error | null, done: (error: Error | null) => void): void {
    this.transfer.end();
    done(error);
  }
}

/** One try at a request, on one connection. */
export class Transfer implements Receiver {
  readonly answered: Promise<HttpAnswer>;
  private resolve: (answer: HttpAnswer) => void = ignore;
  private reject: (error: unknown) => void = ignore;
  private readonly parser: AnswerParser;
  private readonly timer: NodeJS.Timeout | undefined;
  private body: AnswerBody | undefined = undefined;
  private framer: BodyFramer | undefined = undefined;

  /** `head` is the request's, as it is sent. */
  constructor(
    private readonly asked: HttpRequest,
    head: string,
    private readonly connection: Connection,
    timeout: number | undefined,
  ) {
    this.answered = new Promise((resolve, reject) => {
      this.resolve = resolve;
      this.reject = reject;
    });
    this.parser = new AnswerParser(asked.method);
    this.timer = timeout ? setTimeout(() => this.timeOut(timeout), timeout) : undefined;
    if (asked.signal) asked.signal.onabort = this.abort.bind(this);
    connection.receiver = this;
    this.send(head);
  }

  /** A server may close a kept connection just as a request is sent on it (RFC 9112, section 9.3.1). */
  foundConnectionClosed(error: unknown): boolean {
    const { code } = error as NodeJS.ErrnoException;
    return this.connection.isReused && (code === "ECONNRESET" || code === "EPIPE" || code === INVALID_ANSWER);
  }

  onBytes(received: Buffer): void {
    const { parser } = this;
    let bytes: Buffer;
    try {
      bytes = parser.read(received);
    } catch (error) {
      this.fail(error as Error);
      return;
    }
    if (parser.head?.status === SWITCHING_PROTOCOLS) this.upgrade(parser.head, bytes);
    else if (parser.head !== undefined) this.deliver(parser.head, bytes);
  }

  onClose(error?: NodeJS.ErrnoException): void {
    // A device that closes without having read the whole request sends a reset.
    const isEnd = error === undefined || (error.code === "ECONNRESET" && this.connection.socket.readableLength === 0);
    if (isEnd && this.parser.endsWithConnection) {
      this.end();
      this.body?.push(null);
    } else this.fail(error ?? networkError("ECONNRESET", "socket hang up"));
  }

  resume(): void {
    if (this.connection.receiver === this) this.connection.socket.resume();
  }

  /** Lets go of the connection, which is kept only if both messages went through it whole. */
  end(): void {
    const { connection, parser, framer } = this;
    clearTimeout(this.timer);
    if (connection.receiver !== this) return;
    connection.receiver = undefined;
    const isSent = connection.socket.writableLength === 0 && framer?.readableEnded !== false;
    const staysOpen = !SHORT_KEEP_ALIVE.test(String(parser.head?.headers["keep-alive"]));
    if (parser.allowsReuse && isSent && staysOpen) connection.release();
    else connection.close();
  }

  private send(head: string): void {
    const { body, headers } = this.asked;
    const { socket } = this.connection;
    // Some devices read a request with one call, so a short body goes in the same packet as the head.
    socket.cork();
    socket.write(head, "latin1");
    if (body instanceof Uint8Array) socket.write(body);
    socket.uncork();
    if (!(body instanceof Readable)) return;
    const length = headers.get("content-length");
    this.framer = new BodyFramer(length === undefined ? undefined : Number(length));
    // Not by `pipeline`, which would destroy the body of a visitor who is still owed an answer.
    body.pipe(this.framer).pipe(socket, { end: false });
    this.framer.on("data", () => this.timer?.refresh());
    for (const stream of [body, this.framer]) stream.on("error", (error) => this.fail(error));
  }

  private deliver(head: AnswerHead, bytes: Buffer): void {
    const { status, headers, rawHeaders } = head;
    const { isComplete } = this.parser;
    if (this.body === undefined && isComplete && this.asked.readsWhole?.(head)) {
      this.end();
      this.resolve({ status, headers, rawHeaders, body: bytes });
      return;
    }
    if (this.body === undefined) {
      this.body = new AnswerBody(this);
      this.resolve({ status, headers, rawHeaders, body: this.body });
    }
    if (isComplete) this.end();
    else this.timer?.refresh();
    const hasRoom = bytes.length === 0 || this.body.push(bytes);
    if (isComplete) this.body.push(null);
    else if (!hasRoom) this.connection.socket.pause();
  }

  private upgrade({ status, headers, rawHeaders }: AnswerHead, earlyBytes: Buffer): void {
    if (this.asked.headers.has("upgrade") && headers.upgrade !== undefined) {
      this.resolve({ status, headers, rawHeaders, body: this.connection.detach(earlyBytes) });
      this.end();
    } else this.fail(invalidAnswer("it switches to a protocol that was not asked for"));
  }

  private timeOut(timeout: number): void {
    // While bytes wait for a slow reader, the silence is not the server's.
    if (this.body?.readableLength) this.timer?.refresh();
    else this.fail(new SilenceError(timeout));
  }

  private abort(): void {
    if (this.connection.receiver === this) this.fail(this.asked.signal?.reason);
  }

  private fail(error: Error): void {
    if (this.parser.isComplete) return;
    this.end();
    if (this.body === undefined) this.reject(error);
    else this.body.destroy(error);
  }
}
