import { Readable } from "node:stream";
import { discard } from "../../engine/resources/network/http-body.js";
import { type Body, lengthOf } from "./body.js";
import { Table } from "./table.js";

/** These headers are part of the address, or describe the request's own body, so they need no place in `Vary`. */
const NEVER_VARIES = new Set(["host", "content-type", "content-length"]);

const BODY_HEADERS = [
  "content-type",
  "content-length",
  "content-encoding",
  "content-range",
  "content-disposition",
  "etag",
  "last-modified",
  "accept-ranges",
];

/** More names than this in `Vary` become `*`, so that an upstream cannot make the list costly. */
const MAX_VARIES = 64;

/** The answer as handlers describe it. One place writes it, after the Handle phase. */
export class Response {
  status = 200;
  /** Values may hold any text: the writer encodes what HTTP forbids. It also sets `Content-Length` and `Vary`. */
  readonly headers = new Table<string>(true);
  /** `Path`, `PathInfo`, `PathTranslated`, `ScriptName`, `ObjectMap`, and whatever a config adds. */
  readonly strings = new Table<string>();
  /** Replacing a stream does not close it: read it, or call `discardBody`. */
  body: Body | undefined = undefined;
  /** The names of the request headers that shaped it, for `Vary`. */
  readonly varies: string[] = [];
  /** It depends on who is asking in a way that `Vary` cannot say, so shared caches must not keep it. */
  isPrivate = false;
  /** How many bytes of the body went out. It is known in the Log phase. */
  bytesSent = 0;
  /** What `beforeSending` has registered. */
  lastEdits: ((headers: Table<string>) => void)[] | undefined = undefined;

  /** The `Content-Type` header. */
  get type(): string | undefined {
    return this.headers.get("content-type");
  }

  set type(type: string | undefined) {
    if (type === undefined) this.headers.delete("content-type");
    else this.headers.set("Content-Type", type);
  }

  get length(): number | undefined {
    const declared = this.headers.get("content-length");
    return declared === undefined ? lengthOf(this.body) : Number(declared);
  }

  vary(header: string): void {
    const { varies } = this;
    const name = header.toLowerCase();
    // Not every shared cache honours `Vary`, so what a cookie or a login has shaped is private as well.
    if (name === "cookie" || name === "authorization") this.markPrivate();
    if (varies.length > MAX_VARIES || NEVER_VARIES.has(name)) return;
    if (varies.some((known) => known.length === name.length && known.toLowerCase() === name)) return;
    varies.push(varies.length < MAX_VARIES ? header : "*");
  }

  markPrivate(): void {
    this.isPrivate = true;
  }

  /** Registers a change to the final headers, `ETag` and `Server` included. It applies to a 304 and an error page too. */
  beforeSending(edit: (headers: Table<string>) => void): void {
    this.lastEdits ??= [];
    this.lastEdits.push(edit);
  }

  /** Drops the body, and the headers that describe it. */
  discardBody(): void {
    if (this.body instanceof Readable) discard(this.body);
    this.body = undefined;
    for (const name of BODY_HEADERS) this.headers.delete(name);
  }
}
