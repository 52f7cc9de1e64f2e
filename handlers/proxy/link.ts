import type { Sharing, UpstreamLink } from "../../engine/resources/network/downloads.js";
import type { HttpAnswer } from "../../engine/resources/network/http-message.js";
import type { Response } from "../core/response.js";
import { cookiesFor, type NewCookie } from "./cookies.js";
import { tokensOf } from "./hop-by-hop.js";
import type { Identity } from "./identity.js";
import { OutgoingHeaders } from "./request-headers.js";
import type { Upstream } from "./upstream.js";

/** What a browser would have sent again, with its own request for a stylesheet or a `document()`. */
const REPEATED_HEADERS = ["authorization", "cookie", "accept-language"];

/** Fetches what an upstream's document needs, as the visitor's browser would have fetched it. */
export class VisitorLink implements UpstreamLink {
  readonly key: string;
  readonly isPersonal: boolean;

  constructor(
    readonly origin: string,
    private readonly upstream: Upstream,
    private readonly identity: Identity,
    /** The headers with which the document was asked for, and the cookies that it set. */
    private readonly sent: ReadonlyMap<string, string>,
    private readonly cookies: readonly NewCookie[],
    private readonly response: Response,
  ) {
    this.isPersonal = identity.isPersonal(sent) || cookies.length > 0;
    this.key = identity.key + JSON.stringify([cookies, ...REPEATED_HEADERS.map((name) => sent.get(name))]);
  }

  get(url: URL, usual: ReadonlyMap<string, string>, signal: AbortSignal): Promise<HttpAnswer> {
    const { sent, identity } = this;
    const headers = new OutgoingHeaders();
    for (const [name, value] of usual) headers.set(name, value);
    const cookies = cookiesFor(url.pathname, sent.get("cookie"), this.cookies);
    for (const name of REPEATED_HEADERS) {
      const value = name === "cookie" ? cookies : sent.get(name);
      if (value) headers.set(name, value);
    }
    const { values, spellings } = headers.configure(identity);
    const path = url.pathname + url.search;
    return this.upstream.send({ origin: url, path, method: "GET", headers: values, spellings, signal }, identity);
  }

  redirected(url: URL): URL {
    return url.host === this.sent.get("host") ? new URL(this.origin + url.pathname + url.search) : url;
  }

  onUse({ vary, isPrivate }: Sharing): void {
    if (isPrivate) this.response.markPrivate();
    // The page's own coding has nothing to do with that of its parts.
    for (const name of tokensOf(vary)) if (name.toLowerCase() !== "accept-encoding") this.response.vary(name);
  }
}
