import { pipeline, type Readable } from "node:stream";
import { promisify } from "node:util";
import { brotliCompress, brotliCompressSync, constants, createBrotliCompress, createGzip, gzip } from "node:zlib";
import Negotiator from "negotiator";
import type { StoredBody } from "../../handlers/core/body.js";
import type { Request } from "../../handlers/core/request.js";
import { releaseMemory, reserveMemory } from "../../handlers/shared/memory.js";
import { detached, isMostlyInline, quickGzip } from "./gzip.js";

export type Coding = "br" | "gzip";

/** Below this, the saving is less than a packet. */
const MIN_SIZE = 1024;
const COMPRESSIBLE = /^(?:text\/|font\/[ot]tf|[^;]*[/+.-](?:xml|json|javascript|wasm|rtf|dtd|yaml)\s*(?:;|$))/i;
/** A body up to this size is compressed at once, because a trip through the thread pool would double the cost. */
const MAX_QUICK_SIZE = 64 * 1024;
/** What a compressor holds while it works. */
const COMPRESSOR_BYTES = { br: 2 * 1024 * 1024, gzip: 320 * 1024 };
const MAX_REMEMBERED_HEADERS = 100;
const MAX_REMEMBERED_LENGTH = 200;

/** Brotli's default quality takes a hundred times as long, and its default window 4 MB for each stream. */
const brotliAt = (quality: number) => ({
  params: { [constants.BROTLI_PARAM_QUALITY]: quality, [constants.BROTLI_PARAM_LGWIN]: 18 },
});
const BROTLI = brotliAt(4);
/** On small pages this takes half the time of the quality above, for about 3% more bytes. */
const QUICK_BROTLI = brotliAt(2);

/** The published types predate this option. */
interface PreferringNegotiator {
  encoding(available: string[], options: { preferred: string[] }): string | undefined;
}

/** The coding that a client likes best. Among equal q-values, `preferred` decides and not the header's order. */
function bestOf(header: string, preferred: readonly Coding[]): Coding | undefined {
  const negotiator: PreferringNegotiator = new Negotiator({ headers: { "accept-encoding": header } });
  const best = negotiator.encoding([...preferred, "identity"], { preferred: [...preferred, "identity"] });
  return preferred.find((each) => each === best);
}

/** What one `Accept-Encoding` gets. Brotli is smaller, but `quickGzip` matches it on some pages in half the time. */
interface Choice {
  readonly usual: Coding | undefined;
  readonly ifMostlyInline: Coding | undefined;
}

/** Clients send few different headers, so each is negotiated once. */
const choices = new Map<string, Choice>();
const mostlyInline = new WeakMap<StoredBody, boolean>();

function choiceFor(header: string): Choice {
  const known = choices.get(header);
  if (known !== undefined) return known;
  const choice = { usual: bestOf(header, ["br", "gzip"]), ifMostlyInline: bestOf(header, ["gzip", "br"]) };
  if (choices.size >= MAX_REMEMBERED_HEADERS) choices.clear();
  if (header.length <= MAX_REMEMBERED_LENGTH) choices.set(header, choice);
  return choice;
}

export function negotiateCoding(header: string, body?: StoredBody): Coding | undefined {
  const { usual, ifMostlyInline } = choiceFor(header);
  if (usual === ifMostlyInline || body === undefined || body.bytes.length > MAX_QUICK_SIZE) return usual;
  if (!mostlyInline.has(body)) mostlyInline.set(body, isMostlyInline(body.bytes));
  return mostlyInline.get(body) ? ifMostlyInline : usual;
}

/** The coding in which to send a body of this size, if any. */
export function codingFor(request: Request, size: number, body?: StoredBody): Coding | undefined {
  const { headers, type = "" } = request.response;
  if (size < MIN_SIZE || headers.has("content-encoding") || !COMPRESSIBLE.test(type)) return undefined;
  if (headers.get("cache-control")?.includes("no-transform")) return undefined;
  const accepted = request.header("Accept-Encoding");
  if (accepted === undefined || request.peekHeader("range") !== undefined) return undefined;
  return negotiateCoding(accepted, body);
}

/** Compresses a body, which keeps the result. The level follows from the size alone, so one ETag means the same bytes. */
export async function compressBody(request: Request, body: StoredBody, coding: Coding): Promise<Buffer> {
  const { bytes } = body;
  if (bytes.length <= MAX_QUICK_SIZE) {
    const form = detached(coding === "br" ? brotliCompressSync(bytes, QUICK_BROTLI) : quickGzip(bytes));
    body.addForm(coding, form);
    return form;
  }
  const reserved = COMPRESSOR_BYTES[coding] + bytes.length;
  await reserveMemory(request, reserved);
  if (body.formIn(coding) === undefined)
    body.addForm(coding, coding === "br" ? promisify(brotliCompress)(bytes, BROTLI) : promisify(gzip)(bytes));
  const form = await (body.formIn(coding) as Promise<Buffer>);
  releaseMemory(request, reserved - form.length);
  return form;
}

/** Compresses a stream. Each chunk is sent on at once, since the next may be long in coming. */
export async function compressStream(request: Request, stream: Readable, coding: Coding): Promise<Readable> {
  await reserveMemory(request, COMPRESSOR_BYTES[coding]);
  const compressor =
    coding === "br"
      ? createBrotliCompress({ ...BROTLI, flush: constants.BROTLI_OPERATION_FLUSH })
      : createGzip({ flush: constants.Z_SYNC_FLUSH });
  // A failure destroys the last stream, whose reader reports it.
  return pipeline(stream, compressor, () => {});
}
