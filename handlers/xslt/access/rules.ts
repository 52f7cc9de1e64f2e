import { dirname } from "node:path";
import { LRUCache } from "lru-cache";
import { DownloadCache } from "../../../engine/resources/network/download-cache.js";
import { type Credentials, Downloads } from "../../../engine/resources/network/downloads.js";
import { Resolver } from "../../../engine/resources/resolver.js";
import { fileOf } from "../../../engine/resources/uri.js";
import { Catalogs } from "../../../engine/xml/catalog/catalogs.js";
import type { Request } from "../../core/request.js";
import type { Mapping, Site } from "../../core/site.js";
import { budgetsOf } from "../../shared/cache-shares.js";
import { hasFlag, type XsltOptions } from "../options.js";
import { type Permissions, policyOf } from "./site-addresses.js";

/** Who a request is for the purpose of reading. Requests with equal viewpoints share a policy. */
interface Viewpoint {
  readonly host: string;
  readonly mountPath: string;
  readonly upstream?: string;
  /** The folders of stylesheets that the config's expressions have named. */
  readonly folders?: readonly string[];
  readonly crossSite?: boolean;
}

interface Grant {
  readonly viewpoint: Viewpoint;
  readonly permissions: Permissions;
  readonly policy: ReturnType<typeof policyOf>;
}

const createDownloadCache = (site: Site) => new DownloadCache(budgetsOf(site).downloads);

/** What one request may read and write. */
export class Access {
  readonly permissions: Permissions;
  readonly policy: Grant["policy"];
  readonly resolver: Resolver;

  constructor(
    readonly grant: Grant,
    private readonly request: Request | undefined,
    readonly credentials: Credentials | undefined,
    readonly network: Downloads | undefined,
  ) {
    this.permissions = grant.permissions;
    this.policy = grant.policy;
    this.resolver = new Resolver(grant.policy, network);
  }

  /** Aborts if the client leaves. */
  get signal(): AbortSignal | undefined {
    return this.request?.signal;
  }
}

/** What a browser would have sent with its own request for a stylesheet. */
function credentialsOf(request: Request, upstream: string): Credentials | undefined {
  const sent = ["authorization", "cookie"].map((name) => [name, request.peekHeader(name)]).filter(([, value]) => value);
  return sent.length === 0 ? undefined : { origin: new URL(upstream).origin, headers: Object.fromEntries(sent) };
}

/** Packages spread one DTD over these, with symbolic links between them. */
const SYSTEM_FOLDERS = ["/usr/share/xml", "/usr/share/sgml", "/etc/xml", "/etc/sgml"];

/** The folders of some catalogs, and of the local catalogs that those refer to. */
function catalogFolders(catalogs: readonly string[]): string[] {
  const environment = { resolver: new Resolver({ roots: "anywhere" }), onMessage() {} };
  const files = new Catalogs(catalogs, environment).reachable().filter((uri) => uri.startsWith("file:"));
  const folders = files.map((uri) => dirname(fileOf(uri)));
  const isSystems = folders.some((folder) => SYSTEM_FOLDERS.some((system) => `${folder}/`.startsWith(`${system}/`)));
  return isSystems ? [...SYSTEM_FOLDERS, ...folders] : folders;
}

/** Turns one XSLT object's options into the policy for each request. */
export class AccessRules {
  private readonly roots: readonly string[];
  private readonly origins: readonly string[];
  /** Bounded, because a client chooses its `Host`. */
  private readonly grants = new WeakMap<readonly Mapping[], LRUCache<string, Grant>>();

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
  }

  for(request: Request, upstream?: string): Access {
    const { mountPath } = request;
    const grant = this.grantFor(this.site.mappingsFor(request), { host: request.client.host, mountPath, upstream });
    const credentials = upstream === undefined ? undefined : credentialsOf(request, upstream);
    return new Access(grant, request, credentials, this.networkFor(grant, credentials));
  }

  /** For start-up and `pixsl check`, where there is no request. */
  forSite(): Access {
    const grant = this.grantFor(this.site.mappings, { host: "", mountPath: "" });
    return new Access(grant, undefined, undefined, this.networkFor(grant, undefined));
  }

  /** The same access, with further folders or without the right to write. */
  adjust(access: Access, request: Request, change: Pick<Viewpoint, "folders" | "crossSite">): Access {
    const grant = this.grantFor(access.permissions.siteMap.mappings, { ...access.grant.viewpoint, ...change });
    return new Access(grant, request, access.credentials, access.network);
  }

  private networkFor({ permissions }: Grant, credentials: Credentials | undefined): Downloads | undefined {
    if (permissions.origins.length === 0) return undefined;
    return new Downloads({ cache: this.site.shared(createDownloadCache), credentials });
  }

  private grantFor(mappings: readonly Mapping[], viewpoint: Viewpoint): Grant {
    let grants = this.grants.get(mappings);
    if (grants === undefined) {
      grants = new LRUCache({ max: 200 });
      this.grants.set(mappings, grants);
    }
    const { host, mountPath, upstream, folders, crossSite } = viewpoint;
    const key = mountPath || upstream || folders || crossSite ? JSON.stringify(viewpoint) : host;
    let grant = grants.get(key);
    if (grant === undefined) {
      const permissions = this.permissionsFor(mappings, viewpoint);
      grant = { viewpoint, permissions, policy: policyOf(permissions) };
      grants.set(key, grant);
    }
    return grant;
  }

  private permissionsFor(mappings: readonly Mapping[], viewpoint: Viewpoint): Permissions {
    const { site, options } = this;
    const { host, mountPath, upstream, folders = [], crossSite } = viewpoint;
    return {
      roots: [...mappings.map(({ folder }) => folder), ...this.roots, ...folders],
      writeRoots: crossSite ? [] : options.AllowWrite,
      origins: upstream === undefined ? this.origins : [...this.origins, new URL(upstream).origin],
      noNetEntities: hasFlag(options, "NoNetEntities"),
      hideDotfiles: true,
      hiddenEnding: ".pi3",
      protectedFiles: site.protectedFiles,
      maxSize: options.MaxDocumentSize,
      timeout: options.Timeout * 1000,
      siteMap: { mappings, mountPath, upstream, hosts: [host, ...site.hostNames] },
    };
  }
}
