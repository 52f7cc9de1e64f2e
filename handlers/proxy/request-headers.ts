import type { Expression } from "../../expressions/expression.js";
import type { Request } from "../core/request.js";
import { hopByHop } from "./hop-by-hop.js";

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

  set(name: string, value: string): void {
    this.values.set(name.toLowerCase(), value);
    this.spell(name);
  }

  spell(name: string): void {
    const key = name.toLowerCase();
    if (key !== name) this.spellings.set(key, name);
  }
}

/** A `RequestHeader` line. */
export interface HeaderRule {
  readonly name: string;
  readonly value: Expression;
}

/** Whether a config or a stylesheet may set a header. The client alone says how a body is framed. */
export const isSettable = (name: string) =>
  !hopByHop().has(name.toLowerCase()) && !/^(?:content-length|expect)$/i.test(name);

/** Node answers `Expect` itself, and a client's own word on who it is must not pass for ours. */
const REWRITTEN = /^(?:host|expect|forwarded|x-forwarded-(?:for|host|proto|port|prefix))$/;

/** The visitor's headers that pass on to the upstream. */
export function visitorsHeaders(request: Request, rules: readonly HeaderRule[]): OutgoingHeaders {
  const dropped = hopByHop(request.peekHeader("connection"));
  const headers = new OutgoingHeaders();
  for (const { key, values } of request.headers.grouped()) {
    // CGI and PHP take X_User for X-User.
    const name = key.toLowerCase().replaceAll("_", "-");
    if (dropped.has(name) || REWRITTEN.test(name) || rules.some((rule) => rule.name.toLowerCase() === name)) continue;
    headers.set(key, values.join(name === "cookie" ? "; " : ", "));
  }
  const { rawHeaders } = request.incoming;
  for (let i = 0; i < rawHeaders.length; i += 2) headers.spell(rawHeaders[i]);
  return headers;
}

/** Tells the upstream who asked, and at which address. */
export function addForwarded({ values }: OutgoingHeaders, { client, mountPath }: Request): void {
  values.set("x-forwarded-for", client.address).set("x-forwarded-proto", client.secure ? "https" : "http");
  if (client.host !== "") values.set("x-forwarded-host", client.host);
  if (mountPath !== "") values.set("x-forwarded-prefix", mountPath);
}
