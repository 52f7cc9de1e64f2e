import type { Environment } from "../../environment.js";
import { ResourceError } from "../../errors.js";
import type { Purpose, Resource } from "../../resources/resolver.js";

/** Maps an address, a public identifier or both to the URI of a local copy. */
export interface Catalog {
  lookUp(address: string | undefined, publicId?: string): string | undefined;
}

/** Reads an absolute URI. As in libxml2, a local file that exists comes first, then the catalog, then the network. */
export function readLocated(
  uri: string,
  purpose: Purpose,
  { resolver }: Environment,
  lookUp: () => string | undefined,
): Resource {
  if (!uri.startsWith("file:")) return resolver.read(lookUp() ?? uri, purpose);
  try {
    return resolver.read(uri, purpose);
  } catch (error) {
    const copy = error instanceof ResourceError ? lookUp() : undefined;
    if (copy === undefined) throw error;
    return resolver.read(copy, purpose);
  }
}
