import { resolveUri } from "../../resources/uri.js";
import { ELEMENT } from "../names.js";
import { attributeValue, baseUriOf, nextWithin, type XmlDocument } from "../tree.js";

const CATALOG_NAMESPACE = "urn:oasis:names:tc:entity:xmlns:xml:catalog";

/** One line of a catalog of either syntax. `type` is the element's name in an XML catalog. */
export interface CatalogEntry {
  readonly type: string;
  /** The identifier, or the start or end of one, that the entry is for. */
  readonly match: string;
  /** Relative to `base`. */
  readonly target: string;
  readonly base: string;
}

/** For each type of entry, the attributes that hold its match and its target. */
const XML_ENTRIES = new Map([
  ["public", ["@publicId", "@uri"]],
  ["system", ["@systemId", "@uri"]],
  ["uri", ["@name", "@uri"]],
  ["rewriteSystem", ["@systemIdStartString", "@rewritePrefix"]],
  ["rewriteURI", ["@uriStartString", "@rewritePrefix"]],
  ["systemSuffix", ["@systemIdSuffix", "@uri"]],
  ["uriSuffix", ["@uriSuffix", "@uri"]],
  ["delegatePublic", ["@publicIdStartString", "@catalog"]],
  ["delegateSystem", ["@systemIdStartString", "@catalog"]],
  ["delegateURI", ["@uriStartString", "@catalog"]],
  ["nextCatalog", ["", "@catalog"]],
]);

function entry(type: string, match: string, target: string, base: string): CatalogEntry {
  return { type, match: /public/i.test(type) ? match.trim().replace(/\s+/g, " ") : match, target, base };
}

/** The entries of an OASIS XML catalog. */
export function xmlCatalogEntries({ root }: XmlDocument): CatalogEntry[] {
  const entries: CatalogEntry[] = [];
  for (let node = root.firstChild; node !== null; node = nextWithin(node, root)) {
    const keys = node.kind === ELEMENT && node.name.uri === CATALOG_NAMESPACE && XML_ENTRIES.get(node.name.local);
    if (!keys) continue;
    const target = attributeValue(node, keys[1]);
    if (target !== undefined)
      entries.push(entry(node.name.local, attributeValue(node, keys[0]) ?? "", target, baseUriOf(node)));
  }
  return entries;
}

const SGML_TOKEN = /--[\s\S]*?(?:--|$)|"([^"]*)"|'([^']*)'|([^\s"']+)/g;
const SGML_ENTRIES = new Map([
  ["PUBLIC", "public"],
  ["SYSTEM", "system"],
  ["DELEGATE", "delegatePublic"],
]);
const SGML_UNUSED_PAIRS = new Set(["ENTITY", "DOCTYPE", "LINKTYPE", "NOTATION", "DTDDECL"]);

/** The entries of an SGML Open (TR 9401) catalog. */
export function sgmlCatalogEntries(text: string, uri: string): CatalogEntry[] {
  const tokens = Array.from(text.matchAll(SGML_TOKEN), (match) => match[1] ?? match[2] ?? match[3])
    .filter((token) => token !== undefined)
    .reverse();
  const next = () => tokens.pop() ?? "";
  const entries: CatalogEntry[] = [];
  let base = uri;
  while (tokens.length > 0) {
    const keyword = next().toUpperCase();
    const type = SGML_ENTRIES.get(keyword);
    if (type !== undefined) entries.push(entry(type, next(), next(), base));
    else if (keyword === "CATALOG") entries.push(entry("nextCatalog", "", next(), base));
    else if (keyword === "BASE") base = resolveUri(next(), uri) ?? base;
    else if (SGML_UNUSED_PAIRS.has(keyword)) tokens.splice(-2);
  }
  return entries;
}
