import { pipeline, type Readable } from "node:stream";
import { promisify } from "node:util";
import { brotliCompress, constants, createBrotliCompress, createGzip, gzip } from "node:zlib";
import Negotiator from "negotiator";
import type { Request } from "../../handlers/core/request.js";

export type Coding = "br" | "gzip";

const CODINGS: Coding[] = ["br", "gzip"];
/** Below this, the saving is less than a packet. */
const MIN_SIZE = 1024;
const COMPRESSIBLE = /^(?:text\/|font\/[ot]tf|[^;]*[/+.-](?:xml|json|javascript|wasm|rtf|dtd|yaml)\s*(?:;|$))/i;
/** Brotli's default quality is meant for compressing ahead of time, and takes a hundred times as long. */
const BROTLI = { params: { [constants.BROTLI_PARAM_QUALITY]: 4 } };

/** The published types predate this option. */
interface PreferringNegotiator {
  encoding(available: string[], options: { preferred: string[] }): string | undefined;
}

const chosen = new Map<string, Coding | undefined>();

/** Clients send few different headers, so each is negotiated once. */
function negotiate(header: string): Coding | undefined {
  if (!chosen.has(header)) {
    if (chosen.size >= 100) chosen.clear();
    const negotiator: PreferringNegotiator = new Negotiator({ headers: { "accept-encoding": header } });
    // Browsers name gzip first, but Brotli is smaller, so only q-values count and not the order.
    const best = negotiator.encoding([...CODINGS, "identity"], { preferred: [...CODINGS, "identity"] });
    chosen.set(
      header,
      CODINGS.find((coding) => coding === best),
    );
  }
  return chosen.get(header);
}

/** The coding in which to send a body of this size, if any. */
export function codingFor(request: Request, size: number): Coding | undefined {
  const { headers, type = "" } = request.response;
  if (size < MIN_SIZE || headers.has("content-encoding") || !COMPRESSIBLE.test(type)) return undefined;
  if (headers.get("cache-control")?.includes("no-transform")) return undefined;
  const accepted = request.header("Accept-Encoding");
  return accepted === undefined || request.peekHeader("range") !== undefined ? undefined : negotiate(accepted);
}

export const COMPRESSORS: Readonly<Record<Coding, (bytes: Buffer) => Promise<Buffer>>> = {
  br: (bytes) => promisify(brotliCompress)(bytes, BROTLI),
  gzip: (bytes) => promisify(gzip)(bytes),
};

/** Each chunk is sent on as it comes, since the next may be long in coming. */
export function compressStream(stream: Readable, coding: Coding): Readable {
  const compressor =
    coding === "br"
      ? createBrotliCompress({ ...BROTLI, flush: constants.BROTLI_OPERATION_FLUSH })
      : createGzip({ flush: constants.Z_SYNC_FLUSH });
  // A failure destroys the last stream, whose reader reports it.
  return pipeline(stream, compressor, () => {});
}
