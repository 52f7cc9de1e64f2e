import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { displayPath, ResourceError } from "../../../engine/errors.js";
import { pathOf, realLocation } from "../../../engine/resources/confinement.js";
import type { Dependencies, Version } from "../../../engine/resources/dependencies.js";
import { listFolder } from "../../../engine/resources/files.js";
import type { Network } from "../../../engine/resources/network/downloads.js";
import { type Purpose, Resolver, type Resource } from "../../../engine/resources/resolver.js";
import { ResourceCache } from "../../../engine/resources/resource-cache.js";
import { fileOf } from "../../../engine/resources/uri.js";
import { addressesOf, type SitePolicy } from "./policy.js";
import type { SiteAddresses } from "./site-addresses.js";

/** The client that a page is made for. */
export interface Visitor {
  /** Whether it could GET each of these addresses. Like a fetch, this may interrupt the work to wait for the answer. */
  mayGet(uris: readonly string[]): readonly boolean[];
}

export interface ListedFile extends Version {
  readonly name: string;
  /** The URL path that it is served at. */
  readonly href: string;
}

/** A visitor can make an address as long as a body, and it goes to the log. */
const MAX_NAME_LENGTH = 300;
const INDEX_FILES = ["index.xml", "index.xhtml", "index.html"];
/** The last segment is empty, or has no extension. */
const MAY_BE_FOLDER = /\/[^./#?]*$/;

/** Resolving parses several URLs and may look for files, which can be much of a small page's time. */
const resolved = new ResourceCache<string>(256 * 1024, (uri) => uri.length);

const stampOf = (isAllowed: boolean) => (isAllowed ? "allowed" : "denied");

/** Reads for one visitor of a site: addresses mean what they meant to a browser, and the visitor's are guarded. */
export class SiteResolver extends Resolver {
  /** For an engine that cannot say where its addresses came from. It refuses by throwing. */
  beforeDocumentRead: ((uri: string) => void) | undefined = undefined;
  private readonly addresses: SiteAddresses;

  constructor(
    policy: SitePolicy,
    network: Network | undefined,
    private readonly visitor: Visitor,
  ) {
    super(policy, network);
    this.addresses = addressesOf(policy);
  }

  override get cacheKey(): string {
    return this.addresses.key;
  }

  protected override get originAdvice(): string {
    return ". Name it in AllowNetwork, or in OwnHost if it is this site";
  }

  override resolve(reference: string, baseUri: string): string {
    return resolved.obtain(`${baseUri}\n${reference}`, this, () => {
      const onSite = this.addresses.resolve(reference, baseUri, (uri) => this.exists(uri));
      return onSite === undefined ? super.resolve(reference, baseUri) : this.indexOf(onSite);
    });
  }

  override read(uri: string, purpose: Purpose): Resource {
    if (purpose === "document") this.beforeDocumentRead?.(uri);
    return super.read(uri, purpose);
  }

  /** What was made for one visitor serves another only if the site's checks give both the same answers. */
  override reuse(dependencies: Dependencies): boolean {
    const { permissions } = dependencies;
    const answers = permissions.length === 0 ? [] : this.visitor.mayGet(permissions.map(({ uri }) => uri));
    return permissions.every(({ stamp }, index) => stamp === stampOf(answers[index])) && super.reuse(dependencies);
  }

  /**
   * Whether an address that the visitor had a part in may be read. In the mapped folders and at the upstream, the
   * visitor must be able to GET it. Elsewhere it must start with one of `leads`, which the author wrote.
   */
  visitorMayRead(uri: string, leads: readonly string[]): boolean {
    const address = this.localize(uri);
    const served = this.servedAt(address);
    if (served !== undefined) return this.mayGet([served])[0];
    // An author who starts with "/" means the site's root, and not that of the file system.
    return !address.startsWith("data:") && leads.some((lead) => lead !== "file:///" && address.startsWith(lead));
  }

  checkVisitorRead(uri: string, leads: readonly string[]): void {
    if (this.visitorMayRead(uri, leads)) return;
    const name = displayPath(fileOf(uri)).slice(0, MAX_NAME_LENGTH);
    throw new ResourceError("denied", `a visitor had a part in the address of ${name}, and could not GET it`);
  }

  /** The files in a mapped folder that the visitor could GET, by name. Throws a `ResourceError` if there is no such folder. */
  list(reference: string, baseUri: string, matches: (name: string) => boolean): ListedFile[] {
    const folder = this.addresses.mappedFolder(reference, baseUri);
    if (folder === undefined) throw new ResourceError("denied", `"${reference}" is not in the site's mapped folders`);
    this.inspect(folder, "listing");
    const found = listFolder(pathOf(folder), this.policy).filter(matches).sort();
    const uris = found.map((name) => pathToFileURL(join(pathOf(folder), name)).href);
    const isAllowed = this.mayGet(uris);
    return found.flatMap((name, index) => {
      const href = isAllowed[index] ? this.addresses.pathOf(uris[index]) : undefined;
      return href === undefined ? [] : [{ name, href, ...this.inspect(uris[index], "listing") }];
    });
  }

  protected override localize(uri: string): string {
    return uri.startsWith("http") ? (this.addresses.localize(uri) ?? uri) : uri;
  }

  /** A server answers a folder's address with its index. */
  private indexOf(uri: string): string {
    if (!uri.startsWith("file:") || !MAY_BE_FOLDER.test(uri) || this.exists(uri)) return uri;
    const folder = uri.endsWith("/") ? uri : `${uri}/`;
    return INDEX_FILES.map((name) => folder + name).find((index) => this.exists(index)) ?? uri;
  }

  /** The address by which the site could serve something. A link, or another spelling, may lead into a mapped folder. */
  private servedAt(address: string): string | undefined {
    if (this.addresses.pathOf(address) !== undefined) return address;
    if (!address.startsWith("file:")) return undefined;
    const real = pathToFileURL(realLocation(fileOf(address))).href;
    return this.addresses.pathOf(real) === undefined ? undefined : real;
  }

  private mayGet(uris: readonly string[]): readonly boolean[] {
    const answers = this.visitor.mayGet(uris);
    for (const [index, uri] of uris.entries()) {
      this.record.push({ uri, purpose: "permission", stamp: stampOf(answers[index]), modified: 0, size: 0 });
    }
    return answers;
  }
}
