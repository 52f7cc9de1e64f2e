/** A cookie that an upstream has just set or removed. */
export interface NewCookie {
  readonly name: string;
  /** Undefined if it is removed. */
  readonly value: string | undefined;
  readonly path: string;
}

function splitPair(text: string): [name: string, value: string] {
  const equals = text.indexOf("=");
  return equals < 0 ? [text.trim(), ""] : [text.slice(0, equals).trim(), text.slice(equals + 1).trim()];
}

/** Reads a `Set-Cookie` header of the answer for `documentPath` (RFC 6265, section 5.2). */
export function parseSetCookie(header: string, documentPath: string): NewCookie {
  const [[name, value], ...pairs] = header
    .replace(/[^\t -~\x80-\xff]/g, "")
    .split(";")
    .map(splitPair);
  const attributes = new Map(pairs.map(([key, text]) => [key.toLowerCase(), text]));
  const [path, maxAge = "", expires = ""] = ["path", "max-age", "expires"].map((key) => attributes.get(key));
  const isRemoved = /^-?\d+$/.test(maxAge) ? Number(maxAge) <= 0 : Date.parse(expires) <= Date.now();
  const folder = documentPath.slice(0, documentPath.lastIndexOf("/")) || "/";
  return { name, value: isRemoved ? undefined : value, path: path?.startsWith("/") ? path : folder };
}

/** RFC 6265, section 5.1.4. */
const covers = ({ path }: NewCookie, asked: string) =>
  asked === path || asked.startsWith(path.endsWith("/") ? path : `${path}/`);

/** The `Cookie` header that a browser would send for a path, after it has stored the new cookies. It may be empty. */
export function cookiesFor(path: string, sent: string | undefined, cookies: readonly NewCookie[]): string {
  const changes = new Map(cookies.filter((cookie) => covers(cookie, path)).map(({ name, value }) => [name, value]));
  const kept = (sent?.split(";") ?? []).map((pair) => pair.trim()).filter((pair) => !changes.has(splitPair(pair)[0]));
  const added = [...changes].flatMap(([name, value]) => (value === undefined ? [] : `${name}=${value}`));
  return [...kept, ...added].join("; ");
}
