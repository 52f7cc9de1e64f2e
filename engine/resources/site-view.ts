/** The addresses of a web site, for documents that were written for a browser. */
export interface UrlResolver {
  /** Equal for two sites whose `resolve` gives the same answers. */
  readonly key: string;
  /** What a reference means on the site, or undefined to resolve it as any other URI. */
  resolve(reference: string, baseUri: string, exists: (uri: string) => boolean): string | undefined;
  /** Where the site keeps what an `http:` or `https:` address names, if the address is its own. */
  localize(uri: string): string | undefined;
  /** Whether the address is in a mapped folder or at the upstream, where the site's own checks say who may GET it. */
  covers(uri: string): boolean;
  /** The URL path by which a browser would fetch an address that the site covers. */
  pathOf(uri: string): string | undefined;
}

/** The client that a page is made for. */
export interface Visitor {
  /** Whether it could GET each of these addresses. Like a fetch, this may interrupt the work to wait for the answer. */
  mayGet(uris: readonly string[]): readonly boolean[];
}

/** A web site, as one visitor sees it. */
export interface SiteView {
  readonly addresses: UrlResolver;
  readonly visitor: Visitor;
}
