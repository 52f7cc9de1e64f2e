/** What a browser shows as a page, with links and scripts. */
export const PAGE_TYPES: ReadonlySet<string> = new Set(["text/html", "application/xhtml+xml", "image/svg+xml"]);

export function isXmlType(mediaType: string): boolean {
  return mediaType.endsWith("/xml") || mediaType.endsWith("+xml");
}

export function isJsonType(mediaType: string): boolean {
  return mediaType.endsWith("/json") || mediaType.endsWith("+json");
}

/** A `Content-Type` without its parameters, in lower case. */
export function essenceOf(contentType: string | undefined = ""): string {
  const end = contentType.indexOf(";");
  return (end < 0 ? contentType : contentType.slice(0, end)).trim().toLowerCase();
}

/** A `Content-Type` that names the charset which the bytes really have. */
export function withCharset(contentType: string, encoding: string): string {
  return `${contentType.replace(/\s*;\s*charset=[^;]*/i, "")}; charset=${encoding.toLowerCase()}`;
}
