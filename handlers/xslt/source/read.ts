import { hash } from "node:crypto";
import { PassThrough, pipeline, Readable } from "node:stream";
import { messageOf } from "../../../config/errors.js";
import { LimitError } from "../../../engine/errors.js";
import { decompressed, gather, parseContentType, readBody } from "../../../engine/resources/network/http-body.js";
import { tooLarge } from "../../../engine/resources/policy.js";
import { type Body, type FileBody, StoredBody } from "../../core/body.js";
import { HttpError } from "../../core/http-error.js";
import type { Response } from "../../core/response.js";
import { upstreamFailure } from "../../proxy/proxy.js";
import { within } from "../../shared/timeout.js";
import type { XsltOptions } from "../options.js";
import type { Content } from "../run/job.js";

/** A stream that goes on past either of these is judged by its start. A shorter one gains an ETag and ranges. */
const LONG_BYTES = 1024 * 1024;
const LONG_MS = 1000;

/** Reads the body that a `Source` answered with. The response keeps the same bytes, in case it is sent as it is. */
export class SourceReader {
  readonly charset: string | undefined;
  private readonly name: string;
  private readonly started = performance.now();

  /** `target` is the URL that the body came from, if that is an upstream's. */
  constructor(
    private readonly response: Response,
    private body: Exclude<Body, FileBody>,
    private readonly target: string | undefined,
    private readonly options: XsltOptions,
  ) {
    this.name = target ?? "the response of the Source";
    this.charset = typeof body === "string" ? "utf-8" : parseContentType(response.type).charset;
  }

  /** The first bytes of a long or slow stream, decompressed. Undefined if the whole body is at hand. */
  async start(): Promise<Buffer | undefined> {
    const { body } = this;
    if (!(body instanceof Readable)) return undefined;
    const longest = Math.min(LONG_BYTES, this.options.MaxDocumentSize);
    const isLong = (size: number) => size > longest || performance.now() - this.started > LONG_MS;
    const { chunks, isWhole } = await this.receive(body, gather(body.iterator({ destroyOnReturn: false }), isLong));
    const bytes = Buffer.concat(chunks);
    this.keep(isWhole ? bytes : rejoined(bytes, body));
    return isWhole ? undefined : decompressedStart(bytes, this.response.headers.get("content-encoding"));
  }

  async content(): Promise<Content> {
    const { response, name, charset } = this;
    const maxSize = this.options.MaxDocumentSize;
    const sent = await this.sentBytes();
    if (sent.length > maxSize) this.fail(tooLarge(name, maxSize));
    const contentEncoding = sent.length > 0 ? response.headers.get("content-encoding") : undefined;
    const bytes = contentEncoding
      ? await readBody(Readable.from([sent]), { name, contentEncoding, maxSize }).catch((cause) => this.fail(cause))
      : sent;
    const noStore = /\bno-store\b/i.test(response.headers.all("cache-control").join());
    return { bytes, charset, noStore, digest: `${hash("sha256", bytes, "base64")}${charset ?? ""}` };
  }

  private async sentBytes(): Promise<Uint8Array> {
    const { body, name } = this;
    if (body instanceof StoredBody) return body.bytes;
    if (!(body instanceof Readable)) return typeof body === "string" ? Buffer.from(body) : body;
    const reading = readBody(body, { name, contentEncoding: undefined, maxSize: this.options.MaxDocumentSize });
    const bytes = await this.receive(body, reading);
    this.keep(bytes);
    return bytes;
  }

  private keep(body: Buffer | Readable): void {
    this.body = body;
    this.response.body = body;
  }

  private receive<Value>(stream: Readable, reading: Promise<Value>): Promise<Value> {
    const { Timeout } = this.options;
    const late = () => new HttpError(504, `${this.name} did not arrive within Timeout (${Timeout} s)`);
    return within(Timeout - (performance.now() - this.started) / 1000, reading, late).catch((cause) => {
      stream.on("error", () => {}).destroy();
      return this.fail(cause);
    });
  }

  private fail(cause: unknown): never {
    const { target } = this;
    if (target === undefined || cause instanceof HttpError) throw cause;
    throw cause instanceof LimitError
      ? new HttpError(502, messageOf(cause), { cause })
      : upstreamFailure(target, cause);
  }
}

/** The stream as it was before `start` was read from it. A failure of either ends the other. */
function rejoined(start: Buffer, rest: Readable): Readable {
  const whole = new PassThrough().on("error", () => {});
  whole.write(start);
  return pipeline(rest, whole, () => {});
}

async function decompressedStart(start: Buffer, contentEncoding: string | undefined): Promise<Buffer> {
  async function* readable(): AsyncIterable<Buffer> {
    try {
      yield* decompressed(Readable.from([start]), contentEncoding);
    } catch {
      // It is cut short. Any other fault shows when the whole is read.
    }
  }
  return Buffer.concat((await gather(readable(), (size) => size > LONG_BYTES)).chunks);
}
