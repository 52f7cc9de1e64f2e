import type { UpstreamLink } from "../../engine/resources/network/downloads.js";
import type { Reference } from "../core/contract.js";
import type { Request } from "../core/request.js";

/** What a `RequestStylesheet` has made, to be posted in place of the visitor's own request. */
export interface Call {
  readonly body: Uint8Array;
  readonly headers: readonly (readonly [name: string, value: string])[];
}

/** Where a Proxy's response came from. */
export interface Proxied {
  /** The URL of the upstream's root, without its last slash. */
  readonly root: string;
  /** The part of the site's path that stands for that root, percent-encoded: `StripPrefix`, or else empty. */
  readonly prefix: string;
  /** The URL that was asked for. */
  readonly target: string;
  /** Fetches stylesheets and documents from there for the same visitor. */
  readonly link: UpstreamLink;
}

/** What a Proxy and the handler that reads its response tell each other. */
export interface Exchange {
  /** From the reader: the media types that it will read. Other responses may be ranges, or 304s. */
  readonly reads: (mediaType: string) => boolean;
  /** From the reader: makes the call, once the Proxy has accepted the request. With none, it has answered by itself. */
  readonly makeCall: (() => Promise<Call | undefined>) | undefined;
  /** From the Proxy. */
  proxied?: Proxied | undefined;
}

const exchanges = new WeakMap<Request, Exchange | undefined>();

/** Undefined unless `runSource` is running. */
export const exchangeOf = (request: Request) => exchanges.get(request);

/** Runs a handler as a `Source`. Its reader may be the `Source` of another, which then learns the same. */
export async function runSource(
  request: Request,
  handler: Reference,
  reads: Exchange["reads"],
  makeCall?: Exchange["makeCall"],
) {
  const outer = exchanges.get(request);
  const exchange: Exchange = { reads: outer ? (type) => reads(type) || outer.reads(type) : reads, makeCall };
  exchanges.set(request, exchange);
  try {
    return { result: await handler.runAsSource(request), proxied: exchange.proxied };
  } finally {
    exchanges.set(request, outer);
    if (outer) outer.proxied = exchange.proxied;
  }
}
