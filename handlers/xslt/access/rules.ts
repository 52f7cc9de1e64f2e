// Access has three parts. `AccessRules` holds what one XSLT object's options allow. For each request the rules give a
// `SitePolicy`, which is plain data, and an `Access`, which adds the visitor to it. All reads go through a `Resolver`.
import { dirname } from "node:path";
import { LRUCache } from "lru-cache";
import { DownloadCache } from "../../../engine/resources/network/download-cache.js";
import { Downloads, type UpstreamLink } from "../../../engine/resources/network/downloads.js";
import { Resolver } from "../../../engine/resources/resolver.js";
import { fileOf } from "../../../engine/resources/uri.js";
import { Catalogs } from "../../../engine/xml/catalog/catalogs.js";
import type { Request } from "../../core/request.js";
import type { Mapping, Site } from "../../core/site.js";
import { cacheShare } from "../../shared/cache-shares.js";
import { reserveMemory } from "../../shared/memory.js";
import type { Proxied } from "../../shared/source-exchange.js";
import { uploadFoldersOf } from "../../shared/uploads.js";
import { hasFlag, type XsltOptions } from "../options.js";
import { Access } from "./access.js";
import type { SitePolicy } from "./policy.js";

/** A policy with all that it comes to remember about addresses, besides its key. */
const BYTES_PER_POLICY = 16 * 1024;

/** Requests share a policy object, because a file that was just checked under it need not be checked again. */
const createPolicies = (site: Site) =>
  new LRUCache<string, SitePolicy>({
    maxSize: cacheShare(site, "accessPolicies"),
    sizeCalculation: (_policy, key) => 4 * key.length + BYTES_PER_POLICY,
  });

const createDownloadCache = (site: Site) => new DownloadCache(cacheShare(site, "fetchedResources"));

const ids = new WeakMap<object, number>();
let lastId = 0;

/** A number that stands for an object in a key. */
function idOf(object: object): number {
  if (!ids.has(object)) ids.set(object, ++lastId);
  return ids.get(object) as number;
}

/** Linux packages spread one DTD over these folders, with symbolic links between them. */
const SYSTEM_FOLDERS = ["/usr/share/xml", "/usr/share/sgml", "/etc/xml", "/etc/sgml"];

/** The folders of some catalogs, and of the local catalogs that those refer to. */
function catalogFolders(catalogs: readonly string[]): string[] {
  const environment = { resolver: new Resolver({ roots: "anywhere" }), onMessage() {} };
  const files = new Catalogs(catalogs, environment).reachable().filter((uri) => uri.startsWith("file:"));
  const folders = files.map((uri) => dirname(fileOf(uri)));
  const usesSystem = folders.some((folder) => SYSTEM_FOLDERS.some((system) => `${folder}/`.startsWith(`${system}/`)));
  return usesSystem ? [...SYSTEM_FOLDERS, ...folders] : folders;
}

/** Turns one XSLT object's options into each request's access. */
export class AccessRules {
  /** What may be read besides the mapped folders and the upstream. */
  private readonly roots: readonly string[];
  private readonly origins: readonly string[];
  private readonly policies: LRUCache<string, SitePolicy>;

  constructor(
    private readonly site: Site,
    private readonly options: XsltOptions,
    stylesheets: readonly string[],
    catalogs: readonly string[],
  ) {
    const isLocal = (uri: string) => uri.startsWith("file:");
    const files = [...stylesheets.filter(isLocal).map(fileOf), ...(options.XmlEntities ? [options.XmlEntities] : [])];
    const origins = stylesheets.filter((uri) => !isLocal(uri)).map((uri) => new URL(uri).origin);
    this.roots = [...new Set([...files.map(dirname), ...catalogFolders(catalogs), ...options.AllowPath])];
    this.origins = [...origins, ...options.AllowNetwork];
    this.policies = site.shared(createPolicies);
  }

  /** `proxied` is given if the page's document came from an upstream. */
  for(request: Request, proxied?: Proxied): Access {
    const policy = this.policyFor(this.site.mappingsFor(request), request.client.host, request.mountPath, proxied);
    return new Access(policy, request, this.networkFor(policy, request, proxied?.link));
  }

  /** For start-up and `pixsl check`, where there is no request. */
  forSite(): Access {
    const policy = this.policyFor(this.site.mappings, "", "", undefined);
    return new Access(policy, undefined, this.networkFor(policy));
  }

  /** The same access, which may also read the folders of stylesheets that the config's expressions have named. */
  withFolders(access: Access, folders: readonly string[]): Access {
    if (folders.length === 0) return access;
    return this.changed(access, JSON.stringify(folders), { roots: [...access.policy.roots, ...folders] });
  }

  withoutWriting(access: Access): Access {
    return this.changed(access, "read-only", { writeRoots: [] });
  }

  private changed({ policy, request, network }: Access, name: string, change: Partial<SitePolicy>) {
    const changed = this.shared(`${idOf(policy)} ${name}`, () => ({ ...policy, ...change }));
    return new Access(changed, request, network);
  }

  private networkFor({ origins }: SitePolicy, request?: Request, link?: UpstreamLink): Downloads | undefined {
    if (origins.length === 0) return undefined;
    const reserve = request && ((bytes: number) => reserveMemory(request, bytes, "fetch"));
    return new Downloads({ cache: this.site.shared(createDownloadCache), link, reserve });
  }

  private policyFor(mappings: readonly Mapping[], host: string, mountPath: string, proxied: Proxied | undefined) {
    const { site, options } = this;
    const { root: upstream, prefix: upstreamPrefix = "" } = proxied ?? {};
    return this.shared(`${idOf(this)} ${idOf(mappings)}\n${mountPath}\n${upstream} ${upstreamPrefix}\n${host}`, () => ({
      roots: [...mappings.map(({ folder }) => folder), ...this.roots],
      writeRoots: options.AllowWrite,
      uploadRoots: uploadFoldersOf(site),
      origins: upstream === undefined ? this.origins : [...this.origins, new URL(upstream).origin],
      noNetEntities: hasFlag(options, "NoNetEntities"),
      hideDotfiles: true,
      hiddenEnding: ".pi3",
      protectedFiles: site.protectedFiles,
      maxSize: options.MaxDocumentSize,
      timeout: options.Timeout * 1000,
      siteMap: {
        mappings,
        mountPath,
        upstream,
        upstreamPrefix,
        host,
        hostMasks: [...site.hostNames, ...options.OwnHost],
      },
    }));
  }

  private shared(key: string, make: () => SitePolicy): SitePolicy {
    let policy = this.policies.get(key);
    if (policy === undefined) {
      policy = make();
      this.policies.set(key, policy);
    }
    return policy;
  }
}
