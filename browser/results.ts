// Chromium writes a result as text and parses that, which is how tables get a `tbody` and unescaped text becomes markup.
import type { Serialized } from "../engine/output/settings.js";
import { XHTML_NAMESPACE } from "../engine/xml/names.js";
import { isHtml } from "./markup.js";

export type Result = Pick<Serialized, "method" | "text">;

/** Unlike `innerHTML`, this leaves scripts able to run once they are put into a page. */
function parseWithin(context: Element, text: string): DocumentFragment {
  const range = context.ownerDocument.createRange();
  range.selectNodeContents(context);
  return range.createContextualFragment(text);
}

function parseXmlFragment(text: string): DocumentFragment | null {
  try {
    // The parser would leave out an `html`, `head` or `body` element that stood at the top.
    const fragment = parseWithin(
      document.implementation.createDocument(null, "top").documentElement,
      `<top>${text}</top>`,
    );
    const range = fragment.ownerDocument.createRange();
    range.selectNodeContents(fragment.children[0]);
    return range.extractContents();
  } catch (error) {
    if (error instanceof DOMException) return null;
    throw error;
  }
}

/** Null if an XML result is not well-formed. */
export function fragmentOf({ method, text }: Result, owner: Document): DocumentFragment | null {
  if (method === "text") {
    const fragment = owner.createDocumentFragment();
    fragment.append(text);
    return fragment;
  }
  if (method === "html" && isHtml(owner)) return parseWithin(owner.createElement("body"), text);
  const fragment =
    method === "html" ? parseWithin(document.implementation.createHTMLDocument().body, text) : parseXmlFragment(text);
  return fragment && owner.adoptNode(fragment);
}

/** The XHTML page in which Chromium shows plain text. */
function textPage(text: string): string {
  const escaped = text.replaceAll("&", "&amp;").replaceAll("<", "&lt;");
  return `<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE html PUBLIC "-//W3C//DTD XHTML 1.0 Strict//EN" "http://www.w3.org/TR/xhtml1/DTD/xhtml1-strict.dtd">
<html xmlns="${XHTML_NAMESPACE}">
<head><title/></head>
<body>
<pre>${escaped}</pre>
</body>
</html>
`;
}

export function documentFrom({ method, text }: Result): Document {
  const parser = new DOMParser();
  if (method === "text") return parser.parseFromString(textPage(text), "application/xhtml+xml");
  return parser.parseFromString(text, method === "html" ? "text/html" : "application/xml");
}
