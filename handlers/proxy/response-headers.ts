import { addressIn, type HttpAnswer } from "../../engine/resources/network/http-message.js";
import type { Response } from "../core/response.js";
import { restAfter } from "../shared/mapping.js";
import { hopByHop, tokensOf } from "./hop-by-hop.js";

/** Turns the upstream's addresses into the site's. */
export class AddressRewriter {
  constructor(
    /** The URL that was asked for, and the `Host` that was sent with it, if that is not the URL's. */
    private readonly target: string,
    private readonly host: string | undefined,
    /** A path at the upstream, and the site's path that stands for it. Neither ends in a slash. */
    private readonly upstreamPath: string,
    private readonly sitePath: string,
  ) {}

  /** An address on the upstream's origin loses its host, so that it is right whatever stands in front of this server. */
  address(value: string): string {
    const reference = addressIn(value);
    if (!URL.canParse(reference, this.target)) return reference;
    const url = new URL(reference, this.target);
    const isUpstreams = url.origin === new URL(this.target).origin;
    const path = isUpstreams || url.host === this.host ? this.path(url.pathname) : undefined;
    if (path === undefined) return reference;
    // Two leading slashes would make the rest a host name.
    return (isUpstreams ? path.replace(/^\/\//, "/.//") : url.origin + path) + url.search + url.hash;
  }

  /** A `Refresh` header, whose address may be in quotes. */
  refresh(value: string): string {
    return value.replace(/(url\s?=\s?['"]?)([^'"]+)/i, (_, start, address) => start + this.address(address));
  }

  cookie(cookie: string): string {
    const [pair, ...attributes] = cookie.split(";");
    const rewritten = attributes.flatMap((attribute) => {
      const [, name = "", value = ""] = /^(path|domain)=(.*)/i.exec(attribute.trim()) ?? [];
      if (name.toLowerCase() === "path") return [` ${name}=${this.cookiePath(value.trim())}`];
      return value.trim().replace(/^\./, "").toLowerCase() === new URL(this.target).hostname ? [] : [attribute];
    });
    return [pair, ...rewritten].join(";");
  }

  /** A cookie for `/` covers the upstream's root too, which at the site may be `/shop` with no slash after it. */
  private cookiePath(path: string): string {
    return path === "/" && this.upstreamPath === "" ? this.sitePath || "/" : (this.path(path) ?? path);
  }

  private path(path: string): string | undefined {
    const rest = restAfter(this.upstreamPath, path);
    return rest === undefined ? undefined : this.sitePath + rest || "/";
  }
}

function rewritten(name: string, value: string, rewriter: AddressRewriter): string {
  if (name === "location" || name === "content-location") return rewriter.address(value);
  if (name === "refresh") return rewriter.refresh(value);
  return name === "set-cookie" ? rewriter.cookie(value) : value;
}

/** Puts the upstream's headers on the response. They replace those of the same name, but for cookies. */
export function copyHeaders({ headers, rawHeaders }: HttpAnswer, response: Response, rewriter: AddressRewriter): void {
  const dropped = hopByHop(headers.connection);
  for (const name in headers) {
    if (name !== "set-cookie" && name !== "vary" && !dropped.has(name)) response.headers.delete(name);
  }
  for (let i = 0; i < rawHeaders.length; i += 2) {
    const name = rawHeaders[i].toLowerCase();
    if (name === "vary") for (const header of tokensOf(rawHeaders[i + 1])) response.vary(header);
    else if (!dropped.has(name)) response.headers.add(rawHeaders[i], rewritten(name, rawHeaders[i + 1], rewriter));
  }
}
