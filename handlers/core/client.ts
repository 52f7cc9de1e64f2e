import type { IncomingMessage } from "node:http";
import { isIP } from "node:net";
import { type Client, plainAddress } from "../../expressions/scope.js";

const HOST = /^(?:[\w.-]+|\[[\da-f:.]+\])(?::\d{1,5})?$/;

const listOf = (header: string | string[] | undefined) => (header ? String(header).split(/\s*,\s*/) : []);

/** Who is asking. `X-Forwarded-` headers count only as far back as trusted proxies wrote them. */
export function clientOf({ socket, headers }: IncomingMessage, isTrusted: (address: string) => boolean): Client {
  let address = plainAddress(socket.remoteAddress);
  let secure = "encrypted" in socket;
  let host = headers.host ?? "";
  if (isTrusted(address)) {
    secure = (listOf(headers["x-forwarded-proto"]).at(-1) ?? (secure ? "https" : "http")).toLowerCase() === "https";
    host = listOf(headers["x-forwarded-host"]).at(-1) ?? host;
    for (const hop of listOf(headers["x-forwarded-for"]).reverse()) {
      if (!isIP(hop)) break;
      address = plainAddress(hop);
      if (!isTrusted(address)) break;
    }
  }
  host = host.toLowerCase();
  return { address, secure, host: HOST.test(host) ? host : "" };
}
