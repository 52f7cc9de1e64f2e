import type { DocumentLoader } from "../environment.js";
import { ResourceError } from "../errors.js";
import { loadDocument } from "../input/parse.js";
import { ResourceCache } from "../resources/resource-cache.js";
import { weighDocument, type XmlDocument } from "../xml/tree.js";

const CACHE_SIZE = 64 * 1024 * 1024;
/** An error with its stack. */
const BYTES_PER_ERROR = 4096;

/**
 * Loads for one stylesheet's `document()`, and keeps each document for as long as its files do not change. It keeps
 * the error for a missing one too: themes look for optional files, and failing takes longer than the rest of a page.
 */
export function createDocumentLoader(): DocumentLoader {
  const cache = new ResourceCache<XmlDocument | ResourceError>(CACHE_SIZE, (loaded) =>
    loaded instanceof ResourceError ? BYTES_PER_ERROR : weighDocument(loaded),
  );
  return (uri, options, environment) => {
    const loaded = cache.obtain(`${JSON.stringify(options)}${uri}`, environment.resolver, () => {
      try {
        return loadDocument(uri, options, environment);
      } catch (error) {
        if (error instanceof ResourceError && error.code === "missing" && uri.startsWith("file:")) return error;
        throw error;
      }
    });
    if (loaded instanceof ResourceError) throw loaded;
    return loaded;
  };
}
