import { type AnswerHead, parseHead } from "./answer-head.js";
import { SWITCHING_PROTOCOLS } from "./http-message.js";
import { invalidAnswer } from "./network-errors.js";

/** The most bytes in a head, and between two pieces of a chunked body or after the last. */
const MAX_LINES_SIZE = 32 * 1024;
const NEWLINE = 0x0a;
const PROTOCOL = "HTTP/";
const CHUNK_SIZE = /^0*([\da-f]{1,12})[ \t]*(?:;|$)/i;

/** Reads one HTTP/1 answer from the bytes of a connection, however they are cut up. */
export class AnswerParser {
  /** It is there once it has come whole. Interim answers, such as `100 Continue`, are skipped. */
  head: AnswerHead | undefined = undefined;
  private expected: "head" | "bytes" | "chunk size" | "chunk end" | "trailer" | "nothing" = "head";
  /** No line has needed mending, and no byte has come after the end. */
  private isRegular = true;
  private headLines: string[] = [];
  private partialLine = "";
  private linesSize = 0;
  /** The bytes that the body, or its current chunk, still lacks. */
  private remaining = 0;

  constructor(private readonly method: string) {}

  get isComplete(): boolean {
    return this.expected === "nothing";
  }

  get endsWithConnection(): boolean {
    return this.remaining === Number.POSITIVE_INFINITY;
  }

  /** After any doubt about where an answer ends, the next visitor could be given a part of it. */
  get allowsReuse(): boolean {
    // Some servers send a body with their answer to HEAD.
    return this.isComplete && this.isRegular && this.head?.allowsReuse === true && this.method !== "HEAD";
  }

  /** Gives the body's part of these bytes, which it may overwrite. Throws if they are not HTTP. */
  read(bytes: Buffer): Buffer {
    let [bodyStart, bodyLength, at] = [0, 0, 0];
    while (at < bytes.length && !this.isComplete) {
      if (this.expected !== "bytes") {
        at = this.readLine(bytes, at);
        continue;
      }
      const length = Math.min(this.remaining, bytes.length - at);
      // Chunks are moved together, because a Buffer for each could take far more memory than its bytes.
      if (bodyLength === 0) bodyStart = at;
      else bytes.copyWithin(bodyStart + bodyLength, at, at + length);
      bodyLength += length;
      at += length;
      this.remaining -= length;
      if (this.remaining === 0) this.expected = this.head?.framing === "chunked" ? "chunk end" : "nothing";
    }
    if (at < bytes.length) this.isRegular = false;
    const body = bytes.subarray(bodyStart, bodyStart + bodyLength);
    // A view keeps all the bytes alive, and readers count only its own.
    return 2 * bodyLength < bytes.length ? Buffer.from(body) : body;
  }

  /** Reads up to a line's end, if these bytes have it, and gives the offset after what it has read. */
  private readLine(bytes: Buffer, start: number): number {
    const newline = bytes.indexOf(NEWLINE, start);
    const end = newline < 0 ? bytes.length : newline + 1;
    this.linesSize += end - start;
    if (this.linesSize > MAX_LINES_SIZE) throw invalidAnswer(`its headers are longer than ${MAX_LINES_SIZE} bytes`);
    const text = this.partialLine + bytes.toString("latin1", start, end);
    const isFirst = this.expected === "head" && this.headLines.length === 0;
    if (isFirst && !PROTOCOL.startsWith(text.trimStart().slice(0, PROTOCOL.length))) {
      throw invalidAnswer(`it does not start with ${PROTOCOL}`);
    }
    this.partialLine = newline < 0 ? text : "";
    if (newline < 0) return end;
    const line = text.slice(0, text.endsWith("\r\n") ? -2 : -1);
    this.isRegular &&= text.indexOf("\r") === line.length;
    if (this.expected === "head") this.takeHeadLine((isFirst ? line.trimStart() : line).replaceAll("\r", " "));
    else this.takeChunkLine(line);
    return end;
  }

  private takeHeadLine(line: string): void {
    const { headLines } = this;
    if (line.startsWith(" ") || line.startsWith("\t")) {
      headLines[headLines.length - 1] += line.replace(/^[ \t]+/, " ");
      this.isRegular = false;
    } else if (line !== "") headLines.push(line);
    else if (headLines.length > 0) this.takeHead(parseHead(headLines));
  }

  private takeHead(head: AnswerHead): void {
    const { status, framing } = head;
    this.headLines = [];
    this.linesSize = 0;
    if (status < 200 && status !== SWITCHING_PROTOCOLS) return;
    this.head = head;
    if (status === SWITCHING_PROTOCOLS) this.expectBytes(Number.POSITIVE_INFINITY);
    else if (this.method === "HEAD" || status === 204 || status === 304 || framing === 0) this.expected = "nothing";
    else if (framing === "chunked") this.expected = "chunk size";
    else this.expectBytes(framing);
  }

  private takeChunkLine(line: string): void {
    if (this.expected === "chunk size") {
      const size = Number.parseInt(CHUNK_SIZE.exec(line)?.[1] ?? "", 16);
      if (Number.isNaN(size)) throw invalidAnswer("a chunk has no size");
      if (size > 0) this.expectBytes(size);
      else this.expected = "trailer";
    } else if (line === "") this.expected = this.expected === "trailer" ? "nothing" : "chunk size";
    else if (this.expected === "chunk end") throw invalidAnswer("a chunk is longer than its size");
  }

  private expectBytes(length: number): void {
    this.expected = "bytes";
    this.remaining = length;
    this.linesSize = 0;
  }
}
