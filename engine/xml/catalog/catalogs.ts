import { existsSync } from "node:fs";
import { delimiter } from "node:path";
import { pathToFileURL } from "node:url";
import type { Environment } from "../../environment.js";
import { ResourceError, XmlError } from "../../errors.js";
import { resolveUri } from "../../resources/uri.js";
import { checkedSource } from "../characters.js";
import { inputText, XML_ENCODING_RULES } from "../input-text.js";
import { ParseContext } from "../parse-context.js";
import { parseXmlSource } from "../syntax/document-parser.js";
import { type CatalogEntry, sgmlCatalogEntries, xmlCatalogEntries } from "./entries.js";

const SYSTEM_CATALOG = "/etc/xml/catalog";

/** The URI of what is given as a path or a URI. One letter before a colon is a drive. */
export function uriOfPath(pathOrUri: string): string {
  return /^[a-z][a-z\d+.-]+:/i.test(pathOrUri) ? pathOrUri : pathToFileURL(pathOrUri).href;
}

/** The catalogs that XML_CATALOG_FILES names or, as in libxml2, the system's if it is not set. */
export function xmlCatalogFiles(variables: NodeJS.ProcessEnv = process.env): string[] {
  return variables.XML_CATALOG_FILES?.split(/\s+/).filter(Boolean) ?? [SYSTEM_CATALOG].filter(existsSync);
}

/** The catalogs of SGML_CATALOG_FILES, and then those of `xmlCatalogFiles`. */
export function environmentCatalogs(variables: NodeJS.ProcessEnv = process.env): string[] {
  return [...(variables.SGML_CATALOG_FILES?.split(delimiter).filter(Boolean) ?? []), ...xmlCatalogFiles(variables)];
}

function targetOf({ target, base }: CatalogEntry, rest = ""): string | undefined {
  return resolveUri(target + rest, base);
}

/** The entries of a type that fit, the most specific first. */
function fitting(entries: readonly CatalogEntry[], type: string, fits: (match: string) => boolean): CatalogEntry[] {
  return entries
    .filter((entry) => entry.type === type && fits(entry.match))
    .sort((a, b) => b.match.length - a.match.length);
}

/** The types of entry that serve each kind of identifier. */
const ENTRY_TYPES = {
  system: { rewrite: "rewriteSystem", suffix: "systemSuffix", delegate: "delegateSystem" },
  uri: { rewrite: "rewriteURI", suffix: "uriSuffix", delegate: "delegateURI" },
  public: { rewrite: "", suffix: "", delegate: "delegatePublic" },
};
type IdentifierKind = keyof typeof ENTRY_TYPES;

/** Maps identifiers to local copies. Each catalog is read when first needed, and through the resolver. */
export class Catalogs {
  private readonly uris: readonly string[];
  private readonly environment: Environment;
  private readonly loaded = new Map<string, readonly CatalogEntry[]>();

  constructor(pathsOrUris: readonly string[], environment: Environment) {
    this.uris = pathsOrUris.map(uriOfPath);
    this.environment = environment;
  }

  /** The URI for an address, a public identifier or both, or undefined if no catalog knows them. */
  lookUp(address: string | undefined, publicId?: string): string | undefined {
    const search = (kind: IdentifierKind, id?: string) =>
      id === undefined ? undefined : this.search(this.uris, kind, id, new Set());
    return search("system", address) ?? search("public", publicId) ?? search("uri", address);
  }

  /** The URIs of these catalogs, and of all that they refer to. */
  reachable(): string[] {
    const found = new Set(this.uris);
    for (const uri of found) {
      const references = this.entriesOf(uri).filter(({ type }) => /^(?:delegate|nextCatalog)/.test(type));
      for (const entry of references) found.add(targetOf(entry) ?? uri);
    }
    return [...found];
  }

  private search(
    uris: readonly (string | undefined)[],
    kind: IdentifierKind,
    id: string,
    visited: Set<string>,
  ): string | undefined {
    for (const uri of uris) {
      if (uri === undefined || visited.has(uri)) continue;
      visited.add(uri);
      const found = this.searchEntries(this.entriesOf(uri), kind, id, visited);
      if (found !== undefined) return found;
    }
    return undefined;
  }

  private searchEntries(entries: readonly CatalogEntry[], kind: IdentifierKind, id: string, visited: Set<string>) {
    const types = ENTRY_TYPES[kind];
    const [exact] = fitting(entries, kind, (match) => match === id);
    if (exact !== undefined) return targetOf(exact);
    const [rewrite] = fitting(entries, types.rewrite, (match) => id.startsWith(match));
    if (rewrite !== undefined) return targetOf(rewrite, id.slice(rewrite.match.length));
    const [suffix] = fitting(entries, types.suffix, (match) => id.endsWith(match));
    if (suffix !== undefined) return targetOf(suffix);
    const delegates = fitting(entries, types.delegate, (match) => id.startsWith(match));
    const further = delegates.length > 0 ? delegates : fitting(entries, "nextCatalog", () => true);
    return this.search(
      further.map((entry) => targetOf(entry)),
      kind,
      id,
      visited,
    );
  }

  private entriesOf(uri: string): readonly CatalogEntry[] {
    const entries = this.loaded.get(uri) ?? this.read(uri);
    this.loaded.set(uri, entries);
    return entries;
  }

  private read(uri: string): CatalogEntry[] {
    const { resolver, onMessage } = this.environment;
    try {
      const resource = resolver.read(uri, "catalog");
      // Old catalogs have Latin-1 in their comments, and their users cannot change them.
      const text = inputText(resource, { ...XML_ENCODING_RULES, fallback: "ISO-8859-1" }, () => {});
      if (!/^\s*</.test(text)) return sgmlCatalogEntries(text, resource.uri);
      const context = new ParseContext(checkedSource(resource.uri, text), { loadDtd: false }, this.environment);
      return xmlCatalogEntries(parseXmlSource(context));
    } catch (error) {
      if (!(error instanceof ResourceError || error instanceof XmlError)) throw error;
      onMessage({ kind: "warning", text: `a catalog was not read: ${error.message}` });
      return [];
    }
  }
}
