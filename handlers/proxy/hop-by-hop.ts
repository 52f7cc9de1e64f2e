const HOP_BY_HOP: ReadonlySet<string> = new Set([
  "connection",
  "keep-alive",
  "proxy-authenticate",
  "proxy-authorization",
  "proxy-connection",
  "te",
  "trailer",
  "transfer-encoding",
  "upgrade",
]);

/** The words of a header that is a list. */
export const tokensOf = (header = ""): string[] => header.match(/[^\s,]+/g) ?? [];

/** The headers that describe one connection, and so are not passed on (RFC 9110, section 7.6.1). In lower case. */
export function hopByHop(connection?: string): ReadonlySet<string> {
  if (connection === undefined || connection === "keep-alive") return HOP_BY_HOP;
  return new Set([...HOP_BY_HOP, ...tokensOf(connection.toLowerCase())]);
}
