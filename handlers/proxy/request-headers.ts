import { ACCEPTED_CODINGS } from "../../engine/resources/network/http-body.js";
import type { Request } from "../core/request.js";
import type { Call } from "../shared/source-exchange.js";
import { hopByHop } from "./hop-by-hop.js";
import type { Identity } from "./identity.js";

/** The headers of a request to an upstream, by lower-case name. */
export class OutgoingHeaders {
  readonly values = new Map<string, string>();
  /** The names that were written with capitals, as they were written. */
  readonly spellings = new Map<string, string>();

  /** An empty value removes the header. Text is sent as UTF-8, with no character that could end the line. */
  setText(name: string, text: string): void {
    const value = /^[ -~]*$/.test(text) ? text : Buffer.from(text.replace(/\p{Cc}/gu, " ")).toString("latin1");
    if (value.trim() === "") this.values.delete(name.toLowerCase());
    else this.set(name, value.trim());
  }

  /** Sets and removes the headers that the Proxy's options decide. */
  configure({ headers }: Identity): this {
    for (const [name, text] of headers) this.setText(name, text);
    return this;
  }

  set(name: string, value: string): void {
    this.values.set(name.toLowerCase(), value);
    this.spell(name);
  }

  spell(name: string): void {
    const key = name.toLowerCase();
    if (key !== name) this.spellings.set(key, name);
  }
}

/** Whether a config or a stylesheet may set a header. The client alone says how a body is framed. */
export const isSettable = (name: string) =>
  !hopByHop().has(name.toLowerCase()) && !/^(?:content-length|expect)$/i.test(name);

/** Node answers `Expect` itself, and a client's own word on who it is must not pass for ours. */
const REWRITTEN = /^(?:host|expect|forwarded|x-forwarded-(?:for|host|proto|port|prefix))$/;

const ACCEPTED_CODING = new RegExp(`^\\s*(?:${ACCEPTED_CODINGS.join("|")})\\b`, "i");

/** The visitor's headers that pass on to the upstream. */
function visitorsHeaders(request: Request, identity: Identity): OutgoingHeaders {
  const dropped = hopByHop(request.peekHeader("connection"));
  const headers = new OutgoingHeaders();
  for (const key of request.headerNames()) {
    // CGI and PHP take X_User for X-User.
    const name = key.replaceAll("_", "-");
    if (dropped.has(name) || REWRITTEN.test(name) || identity.decides(name)) continue;
    const value = request.peekHeader(key) ?? "";
    // Cookie lines that the config has added are joined by semicolons, and not by commas.
    const isChangedCookie = key === "cookie" && value !== request.incoming.headers.cookie;
    headers.values.set(key, isChangedCookie ? request.headers.all(key).join("; ") : value);
  }
  const { rawHeaders } = request.incoming;
  for (let i = 0; i < rawHeaders.length; i += 2) headers.spell(rawHeaders[i]);
  if (request.isWebSocket) headers.values.set("connection", "Upgrade").set("upgrade", "websocket");
  return headers;
}

/** The headers of a `RequestStylesheet`'s call. None is the visitor's. */
function callsHeaders(call: Call): OutgoingHeaders {
  const headers = new OutgoingHeaders();
  headers.set("User-Agent", "pixsl");
  headers.set("Accept", "*/*");
  for (const [name, value] of call.headers) if (isSettable(name)) headers.setText(name, value);
  return headers;
}

/** The headers of the call, or else of the visitor's own request, with those that say who asked and at which address. */
export function headersFor(request: Request, identity: Identity, call: Call | undefined): OutgoingHeaders {
  const { client, mountPath } = request;
  const headers = call ? callsHeaders(call) : visitorsHeaders(request, identity);
  const { values } = headers;
  values.set("x-forwarded-for", client.address).set("x-forwarded-proto", client.secure ? "https" : "http");
  if (client.host !== "") values.set("x-forwarded-host", client.host);
  if (mountPath !== "") values.set("x-forwarded-prefix", mountPath);
  if (request.isSource) {
    const codings = values.get("accept-encoding")?.split(",") ?? [];
    values.set("accept-encoding", codings.filter((item) => ACCEPTED_CODING.test(item)).join() || "identity");
  }
  return headers.configure(identity);
}
