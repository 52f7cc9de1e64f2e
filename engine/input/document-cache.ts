import type { DocumentLoader } from "../environment.js";
import { ResourceCache } from "../resources/resource-cache.js";
import { BYTES_PER_NODE, type XmlDocument } from "../xml/tree.js";

export function weighDocument(document: XmlDocument): number {
  return document.nodeCount * BYTES_PER_NODE + document.source.size * 2;
}

/** A loader that keeps what `load` parsed, by address and options, within a budget of bytes. */
export function cachingLoader(load: DocumentLoader, budget: number): DocumentLoader {
  const documents = new ResourceCache(budget, weighDocument);
  return (uri, options, environment) =>
    documents.obtain(`${JSON.stringify(options)}${uri}`, environment.resolver, () => load(uri, options, environment));
}
