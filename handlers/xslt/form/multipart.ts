import { setImmediate } from "node:timers/promises";
import { Dicer } from "@fastify/busboy";
import { parseContentType } from "../../../engine/resources/network/http-body.js";
import { HttpError } from "../../core/http-error.js";

/** A field whose charset is not known yet. */
export interface RawField {
  readonly name: Buffer;
  readonly value: Buffer;
  /** The charset that the field itself declares. */
  readonly charset?: string;
  readonly filename?: Buffer;
  readonly type?: string;
}

type PartHeaders = Partial<Record<string, string[]>>;

const PARAMETER = /;\s*([\w*-]+)\s*=\s*(?:"((?:\\"(?!\s*(?:;|$))|[^"])*)"|([^\s;]*))/g;

/** Browsers write a quote, CR and LF as `%22`, `%0D` and `%0A`; other clients write a quote as `\"`. */
function dispositionOf(header: string): Map<string, Buffer> {
  const parameters = new Map<string, Buffer>();
  for (const [, key, quoted, plain] of header.matchAll(PARAMETER)) {
    const text = (quoted ?? plain).replaceAll('\\"', '"').replace(/%(?:22|0D|0A)/g, decodeURIComponent);
    parameters.set(key.toLowerCase(), Buffer.from(text, "latin1"));
  }
  return parameters;
}

function fieldOf(headers: PartHeaders, value: Buffer): RawField | undefined {
  const disposition = dispositionOf(headers["content-disposition"]?.[0] ?? "");
  const name = disposition.get("name");
  const { mediaType, charset } = parseContentType(headers["content-type"]?.[0]);
  return name && { name, value, charset, filename: disposition.get("filename"), type: mediaType };
}

const malformed = (cause: string) => new HttpError(400, `the multipart form ${cause}`, { expose: true });
const CHUNK_SIZE = 65_536;

/**
 * The parts of `multipart/form-data`. Busboy's own field reader would decode them before `_charset_` is known,
 * and drop some silently, so this uses the splitter beneath it. `count` throws when there are too many.
 */
export function multipartFields(body: Buffer, boundary: string, count: (fields: number) => void): Promise<RawField[]> {
  return new Promise((resolve, reject) => {
    const parts: { headers?: PartHeaders; chunks: Buffer[] }[] = [];
    const dicer = new Dicer({ boundary });
    dicer.on("part", (stream) => {
      const part: (typeof parts)[number] = { chunks: [] };
      parts.push(part);
      stream.on("header", (headers) => {
        part.headers = headers;
      });
      stream.on("data", (chunk) => part.chunks.push(chunk as Buffer));
      stream.on("error", () => {});
    });
    dicer.on("error", () => reject(malformed("ends before its last boundary")));
    dicer.on("finish", () => {
      const fields = parts.map(({ headers = {}, chunks }) => fieldOf(headers, Buffer.concat(chunks)));
      if (fields.every((field) => field !== undefined)) resolve(fields);
      else reject(malformed("has a part with no name"));
    });
    // In pieces, so that a flood of tiny parts is noticed early and other requests get their turn.
    const feed = async (): Promise<void> => {
      for (let start = 0; start < body.length; start += CHUNK_SIZE) {
        await new Promise((written) => dicer.write(body.subarray(start, start + CHUNK_SIZE), written));
        if (start + CHUNK_SIZE < body.length) await setImmediate();
        count(parts.length);
      }
      dicer.end();
    };
    feed().catch(reject);
  });
}
