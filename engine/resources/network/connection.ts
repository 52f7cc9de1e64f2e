import type { IncomingMessage } from "node:http";
import type { Duplex } from "node:stream";

/** The most bytes in the head of an answer: its status line and header lines. */
export const MAX_HEAD_SIZE = 32 * 1024;

const NAME = "[\\w!#$%&'*+.^`|~-]+";
const REGULAR_HEAD = new RegExp(`^[^\\r\\n]*\\r\\n(?:${NAME}:[^\\r\\n]*\\r\\n)*\\r\\n$`);
const HEADER_LINE = new RegExp(`^(${NAME})[ \\t]*:(.*)$`, "s");
const LENGTH = "\\n(?:content-length|transfer-encoding):";
const LENGTH_GIVEN_TWICE = new RegExp(`${LENGTH}(?:.*,|[^]*${LENGTH})`, "i");
const TYPE_GIVEN_TWICE = /\ncontent-type:.*\ncontent-type:/is;
/** An answer such as `100 Continue`, or empty lines, before the real one. */
const INTERIM_HEAD = /^\s*(?:HTTP\/\S+ 1(?!01)\d\d|$)/;

const isRegular = (head: string) =>
  REGULAR_HEAD.test(head) && !LENGTH_GIVEN_TWICE.test(head) && !TYPE_GIVEN_TWICE.test(head);

/**
 * Rewrites a head that browsers accept into one that Node's parser accepts: lines end in CRLF, those that are no header
 * go, the last type counts, and the body's length is given once. Lengths that differ stay, so that the parser refuses them.
 */
export function mendHead(head: string): string {
  const unfolded = head.replace(/\r?\n[ \t]+|\r(?!\n)/g, " ");
  const [status, ...rest] = unfolded.split(/\r?\n/);
  const lines = [status];
  const lengths = new Set<string>();
  let type: string | undefined;
  for (const line of rest) {
    const [, name, value] = HEADER_LINE.exec(line) ?? [];
    if (name?.toLowerCase() === "content-length") for (const length of value.split(",")) lengths.add(length.trim());
    else if (name?.toLowerCase() === "content-type") type = value;
    else if (name !== undefined) lines.push(`${name}:${value}`);
  }
  if (type !== undefined) lines.push(`Content-Type:${type}`);
  // RFC 9112, section 6.3: Transfer-Encoding overrides Content-Length.
  if (lines.some((line) => /^transfer-encoding:.*chunked/i.test(line))) lengths.clear();
  return `${[...lines, ...[...lengths].map((length) => `Content-Length: ${length}`)].join("\r\n")}\r\n\r\n`;
}

/** The request that waits for a connection's bytes. */
export interface Receiver {
  readonly answer: IncomingMessage | undefined;
  onBodyBytes(): void;
}

/**
 * Stands between a socket and Node's HTTP parser, and mends the heads of answers. So that no answer is taken for
 * another's, the connection is not used again after a head that needed mending, or after bytes that nobody asked for.
 */
export class Connection {
  isReusable = true;
  private receiver: Receiver | undefined = undefined;
  /** As much of a head as has come, in Latin-1. Undefined while the body is read. */
  private head: string | undefined = undefined;
  private readonly pass: Duplex["push"];

  constructor(private readonly socket: Duplex) {
    this.pass = socket.push;
    socket.push = (chunk: Buffer | null) => (chunk === null ? this.receiveEnd() : this.receive(chunk));
  }

  begin(receiver: Receiver): void {
    this.receiver = receiver;
    this.head = "";
  }

  end(): void {
    this.receiver = undefined;
  }

  /** After an upgrade, the bytes are no longer HTTP. */
  detach(): void {
    this.socket.push = this.pass;
  }

  private receive(chunk: Buffer): boolean {
    const { receiver, socket } = this;
    if (receiver === undefined || receiver.answer?.complete) {
      socket.destroy();
      return false;
    }
    if (this.head === undefined) {
      receiver.onBodyBytes();
      return this.pass.call(socket, chunk);
    }
    let rest: Buffer | undefined = chunk;
    while (rest !== undefined) rest = this.receiveHead(this.head ?? "", rest);
    return socket.readableLength < socket.readableHighWaterMark;
  }

  private receiveEnd(): boolean {
    const answer = this.receiver?.answer;
    // After a last chunk whose lines end in LF, the parser waits for one line end more.
    if (!this.isReusable && answer?.headers["transfer-encoding"] && !answer.complete)
      this.passOn("\n", Buffer.alloc(0));
    return this.pass.call(this.socket, null);
  }

  /** Holds a head back until it is whole. An interim one is dropped, and the bytes after it are returned. */
  private receiveHead(earlier: string, chunk: Buffer): Buffer | undefined {
    const regularEnd = chunk.indexOf("\r\n\r\n");
    const text = earlier + chunk.toString("latin1", 0, regularEnd < 0 ? chunk.length : regularEnd + 4);
    const blankLine = /\n\r?\n/.exec(text);
    const isHttp = "HTTP/".startsWith(text.trimStart().slice(0, 5));
    const head = blankLine && text.slice(0, blankLine.index + blankLine[0].length);
    this.head = undefined;
    if (isHttp && head === null && text.length <= MAX_HEAD_SIZE) this.head = text;
    // The parser refuses what is not HTTP or too long, and says why.
    else if (!isHttp || head === null) this.passOn(earlier, chunk);
    else if (INTERIM_HEAD.test(head)) {
      this.head = "";
      return chunk.subarray(head.length - earlier.length);
    } else if (isRegular(head)) this.passOn(earlier, chunk);
    else {
      this.isReusable = false;
      this.passOn(mendHead(head.trimStart()), chunk.subarray(head.length - earlier.length));
    }
    return undefined;
  }

  private passOn(text: string, chunk: Buffer): void {
    this.pass.call(this.socket, text === "" ? chunk : Buffer.concat([Buffer.from(text, "latin1"), chunk]));
  }
}
