import type { IncomingHttpHeaders } from "node:http";
import type { Request } from "../core/request.js";
import { restAfter } from "../shared/mapping.js";

/** RFC 9110, section 7.6.1: these describe one connection, as does whatever `Connection` names. */
const HOP_BY_HOP = [
  "connection",
  "keep-alive",
  "proxy-authenticate",
  "proxy-authorization",
  "proxy-connection",
  "te",
  "trailer",
  "transfer-encoding",
  "upgrade",
];

/** Node has answered `Expect` already, and a client's own word on who it is must not pass for ours. */
const REWRITTEN = /^(?:host|expect|forwarded|x-forwarded-(?:for|host|proto|port|prefix))$/;

const tokensOf = (header: string | string[] | undefined): string[] => String(header ?? "").match(/[^\s,]+/g) ?? [];

function hopByHop(connection: string | string[] | undefined): Set<string> {
  return new Set([...HOP_BY_HOP, ...tokensOf(connection).map((name) => name.toLowerCase())]);
}

/** The request's headers as the upstream gets them, by lower-case name. */
export function forwardedHeaders(request: Request): Map<string, string> {
  const dropped = hopByHop(request.peekHeader("connection"));
  const headers = new Map<string, string>();
  for (const { key, values } of request.headers.grouped()) {
    const name = key.toLowerCase();
    if (!dropped.has(name) && !REWRITTEN.test(name)) headers.set(name, values.join(name === "cookie" ? "; " : ", "));
  }
  const { address, host, secure } = request.client;
  headers.set("x-forwarded-for", address).set("x-forwarded-proto", secure ? "https" : "http");
  if (host !== "") headers.set("x-forwarded-host", host);
  if (request.mountPath !== "") headers.set("x-forwarded-prefix", request.mountPath);
  return headers;
}

/** Turns the upstream's addresses into the site's. `target` is the URL that was asked for. */
export class AddressRewriter {
  private readonly prefix: string;

  constructor(
    upstream: string,
    private readonly target: URL,
    private readonly mountPath: string,
  ) {
    this.prefix = upstream.slice(target.origin.length);
  }

  /** The result has no host, so it is right whatever stands in front of this server. */
  address(reference: string): string {
    if (!URL.canParse(reference, this.target.href)) return reference;
    const url = new URL(reference, this.target);
    const path = url.origin === this.target.origin ? this.path(url.pathname) : undefined;
    // Two leading slashes would make the rest a host name.
    return path === undefined ? reference : path.replace(/^\/\//, "/.//") + url.search + url.hash;
  }

  cookie(cookie: string): string {
    const [pair, ...attributes] = cookie.split(";");
    const rewritten = attributes.flatMap((attribute) => {
      const [, name = "", value = ""] = /^\s*(path|domain)=(.*)/i.exec(attribute) ?? [];
      if (name.toLowerCase() === "path") return [` ${name}=${this.path(value.trim()) ?? value}`];
      return value.trim().replace(/^\./, "").toLowerCase() === this.target.hostname ? [] : [attribute];
    });
    return [pair, ...rewritten].join(";");
  }

  private path(path: string): string | undefined {
    const rest = restAfter(this.prefix, path);
    return rest === undefined ? undefined : this.mountPath + rest || "/";
  }
}

/** Puts the upstream's headers on the response. */
export function copyHeaders(headers: IncomingHttpHeaders, { response }: Request, rewriter: AddressRewriter): void {
  const dropped = hopByHop(headers.connection);
  for (const [name, given = []] of Object.entries(headers)) {
    if (dropped.has(name)) continue;
    if (name === "vary") {
      for (const header of tokensOf(given)) response.vary(header);
      continue;
    }
    if (name !== "set-cookie") response.headers.delete(name);
    for (let value of [given].flat()) {
      if (name === "location" || name === "content-location") value = rewriter.address(value);
      if (name === "refresh") value = value.replace(/(?<=url=)[^'"].*/i, (address) => rewriter.address(address));
      response.headers.add(name, name === "set-cookie" ? rewriter.cookie(value) : value);
    }
  }
}
