import { TOKEN } from "../../engine/resources/network/http-message.js";
import { percentEncode } from "../../expressions/escape.js";
import { itemsOf } from "../../handlers/core/messages.js";
import type { Request } from "../../handlers/core/request.js";
import type { Response } from "../../handlers/core/response.js";

const PRINTABLE = /^[\t\x20-\x7e]*$/;
/** The server works these out, whatever a handler has set. */
const COMPUTED = new Set(["content-length", "transfer-encoding", "trailer", "vary"]);

/** Percent-encodes what a header cannot hold. Latin-1 stays, as an upstream's bytes arrive that way, except in `Location`. */
function validValue(name: string, value: string): string {
  if (PRINTABLE.test(value)) return value;
  const isBytes = name !== "location" && !/[\u0100-\uffff]/.test(value);
  return value.replace(isBytes ? /[^\t\x20-\x7e\x80-\xff]+/g : /[^\t\x20-\x7e]+/g, percentEncode);
}

function varyOf(response: Response): string {
  for (const value of response.headers.all("vary")) for (const name of itemsOf(value)) response.vary(name);
  // A name can come from the request, and one that no header can have changes nothing.
  const names = response.varies.filter((name) => TOKEN.test(name));
  return names.includes("*") ? "*" : names.join(", ");
}

/** Keeps shared caches from storing the response, whatever else the config allows them. */
function makePrivate({ headers }: Response): void {
  const directives = headers.all("cache-control").flatMap(itemsOf);
  if (directives.some((directive) => /^(?:private|no-store)$/i.test(directive))) return;
  headers.set(
    "Cache-Control",
    ["private", ...directives.filter((each) => !/^(?:public|s-maxage)/i.test(each))].join(", "),
  );
}

function applyLastEdits({ outgoing, response }: Request): void {
  // The listener has put its stamp on Node's response, where an edit could not reach it.
  const stamp = outgoing.getHeader("server");
  if (stamp !== undefined && !outgoing.headersSent) {
    if (!response.headers.has("server")) response.headers.set("Server", String(stamp));
    outgoing.removeHeader("server");
  }
  for (const edit of response.lastEdits ?? []) edit(response.headers);
}

/** The response's headers as names and values in turn, with nothing in them that could start another header. */
export function listHeaders(request: Request, length: number | undefined): string[] {
  const { response } = request;
  if (response.lastEdits) applyLastEdits(request);
  if (response.isPrivate) makePrivate(response);
  const list: string[] = [];
  for (const { key, values } of response.headers.grouped()) {
    const name = key.toLowerCase();
    if (COMPUTED.has(name)) continue;
    if (TOKEN.test(key)) for (const value of values) list.push(key, validValue(name, String(value)));
    else request.warn(`"${key}" cannot be the name of a header`);
  }
  const vary = response.varies.length > 0 || response.headers.has("vary") ? varyOf(response) : "";
  if (vary !== "") list.push("Vary", vary);
  if (length !== undefined) list.push("Content-Length", String(length));
  return list;
}

/** A config's `ServerStamp` as a header's value. */
export const stampHeader = (stamp: string) => validValue("server", stamp);
