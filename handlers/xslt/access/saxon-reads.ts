// SaxonJS compiles its stylesheets itself, so their data flow is not known. On a page that takes a visitor's input,
// every address counts as the visitor's, unless a stylesheet gives it as a literal.
import { resolveUri } from "../../../engine/resources/uri.js";
import type { SiteResolver } from "./site-resolver.js";

/** A function that reads, and the string that its argument starts with. */
const READING_CALL =
  /\b(?:document|doc|doc-available|json-doc|unparsed-text[a-z-]*)\(\s*(concat\(\s*)?(['"]|&quot;)([^'"<]*?)\2\s*(\|\|)?/g;

/** Guards all further reads of documents. The resolver must have read the page's stylesheets, or reused them. */
export function guardSaxonReads(resolver: SiteResolver): void {
  const literals = new Set<string>();
  const leads: string[] = [];
  const stylesheets = resolver.record.filter(({ purpose, size }) => purpose === "stylesheet" && size > 0);
  for (const uri of new Set(stylesheets.map((each) => each.uri))) {
    const text = Buffer.from(resolver.read(uri, "stylesheet").bytes).toString();
    for (const [, concat, , start, joined] of text.matchAll(READING_CALL)) {
      const address = resolveUri(start, uri);
      if (address === undefined) continue;
      if (!concat && !joined) literals.add(address);
      else if (start !== "") leads.push(address);
    }
  }
  resolver.beforeDocumentRead = (uri) => {
    if (!literals.has(uri)) resolver.checkVisitorRead(uri, leads);
  };
}
