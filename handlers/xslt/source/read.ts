import { Readable } from "node:stream";
import { asBuffer } from "../../../engine/encoding/encoding.js";
import {
  decompressedAnswer,
  discard,
  gather,
  parseAnswerType,
  type Reserve,
  readBody,
} from "../../../engine/resources/network/http-body.js";
import { type Body, type FileBody, StoredBody } from "../../core/body.js";
import { HttpError } from "../../core/http-error.js";
import type { Request } from "../../core/request.js";
import type { Response } from "../../core/response.js";
import { upstreamFailure } from "../../proxy/failure.js";
import { joinBatch } from "../../shared/batch.js";
import { reserveMemory } from "../../shared/memory.js";
import { within } from "../../shared/timeout.js";
import type { XsltOptions } from "../options.js";

/** A stream that goes on past either of these is judged by its start. A shorter one gains an ETag and ranges. */
const LONG_BYTES = 1024 * 1024;
const LONG_MS = 1000;

/** V8 makes a function that is assigned to a property in the old generation, where it would outlive the request. */
const reserverFor =
  (request: Request, use: "work" | "fetch"): Reserve =>
  (bytes) =>
    reserveMemory(request, bytes, use);

/** Reads the body that a `Source` answered with. The response keeps the same bytes, in case it is sent as it is. */
export class SourceReader {
  readonly charset: string | undefined;
  private readonly response: Response;
  private readonly name: string;
  private readonly reserve: Reserve;
  private readonly started = performance.now();
  private body: Buffer | Readable;

  /** `target` is the URL that the body came from, if that is an upstream's. */
  constructor(
    request: Request,
    body: Exclude<Body, FileBody>,
    private readonly target: string | undefined,
    private readonly options: XsltOptions,
  ) {
    this.response = request.response;
    this.name = target ?? "the response of the Source";
    this.reserve = reserverFor(request, target === undefined ? "work" : "fetch");
    this.charset = typeof body === "string" ? "utf-8" : parseAnswerType(this.response.type).charset;
    if (typeof body === "string") this.body = Buffer.from(body);
    else this.body = body instanceof Readable ? body : asBuffer(body instanceof StoredBody ? body.bytes : body);
  }

  /** The first bytes of a long or slow stream, decompressed. Undefined if the whole body is at hand. */
  async start(): Promise<Buffer | undefined> {
    const { body } = this;
    if (body instanceof Readable) {
      const longest = Math.min(LONG_BYTES, this.options.MaxDocumentSize);
      const isLong = (size: number) => size > longest || performance.now() - this.started > LONG_MS;
      const { bytes, isWhole } = await this.inTime(body, gather(body, isLong, this.reserve));
      if (!isWhole) return decompressedStart(bytes, this.response.headers.get("content-encoding"));
      this.keep(bytes);
    }
    if (this.target !== undefined) await joinBatch();
    return undefined;
  }

  /** The whole body, decompressed. */
  async whole(): Promise<Buffer> {
    const { name, reserve } = this;
    const maxSize = this.options.MaxDocumentSize;
    if (this.body instanceof Readable) {
      this.keep(await this.inTime(this.body, readBody(this.body, { name, maxSize, reserve })));
    }
    const contentEncoding = this.response.headers.get("content-encoding");
    return readBody(this.body, { name, contentEncoding, maxSize, reserve }).catch((cause) => this.fail(cause));
  }

  private keep(bytes: Buffer): void {
    this.body = bytes;
    this.response.body = bytes;
  }

  private inTime<Value>(stream: Readable, reading: Promise<Value>): Promise<Value> {
    const { Timeout } = this.options;
    const late = () => new HttpError(504, `${this.name} did not arrive within Timeout (${Timeout} s)`);
    return within(Timeout - (performance.now() - this.started) / 1000, reading, late).catch((cause) => {
      discard(stream);
      return this.fail(cause);
    });
  }

  private fail(cause: unknown): never {
    throw this.target === undefined ? cause : upstreamFailure(this.target, cause);
  }
}

async function decompressedStart(start: Buffer, contentEncoding: string | undefined): Promise<Buffer> {
  const chunks: Buffer[] = [];
  let size = 0;
  try {
    const stream = decompressedAnswer(start, contentEncoding);
    if (stream === undefined) return start;
    for await (const chunk of stream) {
      chunks.push(chunk);
      size += chunk.length;
      if (size > LONG_BYTES) break;
    }
  } catch {
    // The start is cut short. Any other error shows when the whole is read.
  }
  return Buffer.concat(chunks);
}
