/** Makes a text safe as the content or a quoted attribute of HTML or XML. What XML forbids becomes U+FFFD. */
export function escapeMarkup(text: string): string {
  return text
    .replace(/[^\t\n\r\x20-\ud7ff\ue000-\ufffd\u{10000}-\u{10ffff}]/gu, "\ufffd")
    .replaceAll("&", "&amp;")
    .replaceAll("<", "&lt;")
    .replaceAll(">", "&gt;")
    .replaceAll('"', "&quot;")
    .replaceAll("'", "&#39;")
    .replaceAll("\r", "&#13;");
}

/** Percent-encodes a text as UTF-8. Unlike `encodeURIComponent`, it accepts a lone surrogate. */
export function percentEncode(text: string): string {
  return Buffer.from(text).toString("hex").toUpperCase().replace(/../g, "%$&");
}

/** Makes a text safe as one segment of a path, or as a name or value in a query. */
export function escapeUrlComponent(text: string): string {
  return text.replace(/[^\w\-.~]+/g, percentEncode);
}
