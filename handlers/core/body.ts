import { hash } from "node:crypto";
import type { Stats } from "node:fs";
import { Readable } from "node:stream";

/** Bytes that remember their ETag and compressed forms, so that a page that is sent again costs neither. */
export class StoredBody {
  readonly bytes: Buffer;
  private tag: string | undefined = undefined;
  private forms: Map<string, Buffer | Promise<Buffer>> | undefined = undefined;
  /** Called with the size of each compressed form that is added, for a cache that counts bytes. */
  onGrow: ((bytes: number) => void) | undefined = undefined;

  constructor(content: Uint8Array | string) {
    if (typeof content === "string") this.bytes = Buffer.from(content);
    else if (Buffer.isBuffer(content)) this.bytes = content;
    else this.bytes = Buffer.from(content.buffer, content.byteOffset, content.byteLength);
  }

  /** The ETag is a hash of the bytes alone, so every machine gives the same one. */
  get etag(): string {
    this.tag ??= `"${hash("sha1", this.bytes, "base64url")}"`;
    return this.tag;
  }

  /** The bytes in a content coding, if they have been made or are being made. */
  formIn(coding: string): Buffer | Promise<Buffer> | undefined {
    return this.forms?.get(coding);
  }

  /** Remembers the bytes in a content coding. Requests that come meanwhile share the promise. */
  addForm(coding: string, form: Buffer | Promise<Buffer>): void {
    this.forms ??= new Map();
    const { forms } = this;
    forms.set(coding, form);
    if (Buffer.isBuffer(form)) this.onGrow?.(form.length);
    else
      form.then(
        (bytes) => this.addForm(coding, bytes),
        () => forms.delete(coding),
      );
  }
}

/** A file that is opened only when it is sent. */
export class FileBody {
  constructor(
    readonly path: string,
    readonly stats: Stats,
  ) {}
}

/**
 * The writer gives a body its ETag, 304s and ranges, and compresses it unless `Content-Encoding` is set.
 * A stream gets no ranges, and 304s only by validators of its own. A string is sent as UTF-8.
 */
export type Body = string | Uint8Array | StoredBody | FileBody | Readable;

/** The size in bytes, where the body knows it. */
export function lengthOf(body: Body | undefined): number | undefined {
  if (body === undefined || body instanceof Readable) return undefined;
  if (body instanceof FileBody) return body.stats.size;
  return Buffer.byteLength(body instanceof StoredBody ? body.bytes : body);
}
