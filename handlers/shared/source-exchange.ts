import type { Request } from "../core/request.js";

/** What a Proxy and the handler that reads its response tell each other about one request. */
export interface Exchange {
  /** From the reader: the media types that it will read. Other responses may be ranges, or 304s. */
  reads?: (mediaType: string) => boolean;
  /** From the Proxy: the URL of the upstream's root, without its last slash. */
  upstream?: string;
  /** From the Proxy: the URL that it asked for. */
  target?: string;
}

const exchanges = new WeakMap<Request, Exchange>();

export function exchangeOf(request: Request): Exchange {
  const exchange = exchanges.get(request) ?? {};
  exchanges.set(request, exchange);
  return exchange;
}
