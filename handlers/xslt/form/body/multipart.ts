// Splits `multipart/form-data` (RFC 7578). Streaming parsers hand over copies of the parts; this one finds where
// they lie, so that an upload stays where it is, in the body's temporary file.
import { parseContentType } from "../../../../engine/resources/network/http-body.js";
import { loadBytes, type StoredBytes, sliceOf } from "../../../../engine/resources/uploads.js";
import { refusal } from "./posted.js";

/** A field whose charset is not known yet. */
export interface RawField {
  readonly name: Buffer;
  readonly value: StoredBytes;
  /** The charset that the field itself declares. */
  readonly charset?: string;
  readonly filename?: Buffer;
  readonly type?: string;
}

const MAX_HEADER_BYTES = 16 * 1024;
const WINDOW_BYTES = 256 * 1024;
const PARAMETER = /;\s*([\w*-]+)\s*=\s*(?:"((?:\\"(?!\s*(?:;|$))|[^"])*)"|([^\s;]*))/g;

const malformed = (cause: string) => refusal(400, `the multipart form ${cause}`);

/** Browsers write a quote, CR and LF as `%22`, `%0D` and `%0A`; other clients write a quote as `\"`. */
function dispositionOf(header: string): Map<string, Buffer> {
  const parameters = new Map<string, Buffer>();
  for (const [, key, quoted, plain] of header.matchAll(PARAMETER)) {
    const text = (quoted ?? plain).replaceAll('\\"', '"').replace(/%(?:22|0D|0A)/g, decodeURIComponent);
    parameters.set(key.toLowerCase(), Buffer.from(text, "latin1"));
  }
  return parameters;
}

/** `part` starts with the rest of its boundary's line, and has the line end of the next boundary at its end. */
function fieldOf(part: StoredBytes, scratch: Buffer): RawField {
  const start = loadBytes(sliceOf(part, 0, MAX_HEADER_BYTES), scratch);
  const headerEnd = start.indexOf("\r\n\r\n");
  if (headerEnd < 0) throw malformed(`has a part whose headers do not end within ${MAX_HEADER_BYTES} bytes`);
  const lines = start.toString("latin1", 0, headerEnd).split(/\r\n(?![ \t])/);
  const header = (name: string) => lines.find((line) => line.toLowerCase().startsWith(name))?.slice(name.length);
  const disposition = dispositionOf(header("content-disposition:") ?? "");
  const name = disposition.get("name");
  if (name === undefined) throw malformed("has a part with no name");
  const { mediaType, charset } = parseContentType(header("content-type:"));
  const valueEnd = part.length - "\r\n".length;
  const value = sliceOf(part, Math.min(headerEnd + "\r\n\r\n".length, valueEnd), valueEnd);
  return { name, value, charset, filename: disposition.get("filename"), type: mediaType };
}

/** Yields each place where the delimiter starts. It reads the body once, a window at a time. */
function* findAll(body: StoredBytes, delimiter: Buffer, watchdog: (() => void) | undefined): Generator<number> {
  const scratch = Buffer.allocUnsafe(body instanceof Uint8Array ? 0 : WINDOW_BYTES);
  for (let offset = 0; offset + delimiter.length <= body.length; ) {
    const window = loadBytes(sliceOf(body, offset, offset + WINDOW_BYTES), scratch);
    let searched = 0;
    for (let at = window.indexOf(delimiter); at >= 0; at = window.indexOf(delimiter, searched)) {
      yield offset + at;
      searched = at + delimiter.length;
    }
    // A delimiter may lie across the window's end.
    offset += Math.max(searched, window.length - delimiter.length + 1);
    watchdog?.();
  }
}

/** Yields the parts of a body, in order. */
export function* multipartFields(body: StoredBytes, boundary: string, watchdog?: () => void): Generator<RawField> {
  const scratch = Buffer.allocUnsafe(body instanceof Uint8Array ? 0 : MAX_HEADER_BYTES);
  const hasAt = (at: number, text: string) =>
    loadBytes(sliceOf(body, at, at + text.length)).toString("latin1") === text;
  const delimiter = Buffer.from(`\r\n--${boundary}`, "latin1");
  const places = findAll(body, delimiter, watchdog);
  const nextPartStart = (): number => {
    const { done, value: place } = places.next();
    if (done) throw malformed("ends before its last boundary");
    return place + delimiter.length;
  };
  // The first boundary needs no line end before it.
  const dashed = `--${boundary}`;
  for (let start = hasAt(0, dashed) ? dashed.length : nextPartStart(); !hasAt(start, "--"); ) {
    const next = nextPartStart();
    yield fieldOf(sliceOf(body, start, next - dashed.length), scratch);
    start = next;
  }
}
