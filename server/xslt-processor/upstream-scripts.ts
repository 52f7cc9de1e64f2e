import { pipeline, type Readable, Transform } from "node:stream";
import { LRUCache } from "lru-cache";
import type { Request } from "../../handlers/core/request.js";
import { decodePath } from "../../handlers/core/url-path.js";
import { restAfter } from "../../handlers/shared/mapping.js";
import { reserveMemory } from "../../handlers/shared/memory.js";
import { loadedByScript, MAX_SCRIPTS_PER_PAGE, type PageScripts, type ScriptAddress } from "./script-addresses.js";
import { mentionsProcessor, SCRIPT_PATH } from "./script-element.js";
import { decodeStart } from "./streams.js";

interface FetchedScript {
  readonly bytes: Buffer;
  /** Its `Content-Encoding`. */
  readonly coding: string | undefined;
}

/** Gets the start of a script for the visitor who asked for `page`. Undefined if that visitor cannot have it. */
export type ScriptFetcher = (
  page: Request,
  path: string,
  query: string,
  maxSize: number,
) => Promise<FetchedScript | undefined>;

const MAX_SCRIPT_SIZE = 4 * 2 ** 20;
/** The characters of all the addresses that are remembered. Each counts for at least `ENTRY_OVERHEAD`. */
const CACHE_SIZE = 256 * 1024;
const ENTRY_OVERHEAD = 128;
const REMEMBERED_MS = 5 * 60_000;
/** A page waits no longer than this for its scripts. The search goes on, for the sake of later pages. */
const MAX_WAIT_MS = 3000;

const resolve = (address: string, base: URL) => (URL.canParse(address, base.href) ? [new URL(address, base)] : []);

/** A script that was refused to a stranger must be asked for again once somebody has logged in. */
function keyOf(request: Request, path: string, query: string): string {
  const hasCredentials = (request.peekHeader("cookie") ?? request.peekHeader("authorization")) !== undefined;
  return `${hasCredentials} ${path}?${query}`;
}

/** Finds out whether one upstream's scripts mention `XSLTProcessor`. There is no folder to search, only its pages. */
export class UpstreamScripts {
  /** Once one script does, every page of the upstream is taken to need it. */
  isFound = false;
  /** The scripts that have been searched, with those that each of them loads. */
  private readonly searched = new LRUCache<string, Promise<ScriptAddress[]>>({
    maxSize: CACHE_SIZE,
    ttl: REMEMBERED_MS,
  });

  constructor(private readonly fetchScript: ScriptFetcher) {}

  /** Searches the scripts that a page, or a part of one, loads from its own host. */
  async areNeededBy(request: Request, scripts: PageScripts): Promise<boolean> {
    if (this.isFound || scripts.addresses.length === 0) return this.isFound;
    let timer: NodeJS.Timeout | undefined;
    const deadline = new Promise((done) => (timer = setTimeout(done, MAX_WAIT_MS)));
    await Promise.race([this.searchAll(request, scripts), deadline]).finally(() => clearTimeout(timer));
    return this.isFound;
  }

  /** Searches a script as it passes to a browser. This finds those whose address another script computes. */
  watch(request: Request, body: Readable): Readable {
    const key = keyOf(request, request.path, request.query);
    if (this.isFound || this.searched.has(key)) return body;
    const coding = request.response.headers.get("content-encoding");
    const chunks: Buffer[] = [];
    let size = 0;
    const copier = new Transform({
      transform(chunk: Buffer, _, done) {
        size += chunk.length;
        if (size > MAX_SCRIPT_SIZE) return done(null, chunk);
        chunks.push(chunk);
        reserveMemory(request, chunk.length, "fetch").then(() => done(null, chunk), done);
      },
      flush: (done) =>
        void this.search(key, Promise.resolve({ bytes: Buffer.concat(chunks), coding })).then(() => done()),
    });
    return pipeline(body, copier, () => {});
  }

  /** One at a time, because a device may have very few connections. */
  private async searchAll(request: Request, scripts: PageScripts): Promise<void> {
    const [page] = resolve(`//${request.client.host}${request.urlOf(request.path)}`, new URL("http://localhost"));
    const [base] = page ? resolve(scripts.base, page) : [];
    const urls = base ? scripts.addresses.flatMap((address) => resolve(address, base)) : [];
    const seen = new Set<string>();
    for (const url of urls) {
      if (this.isFound || seen.size >= MAX_SCRIPTS_PER_PAGE) return;
      const rest = url.host === page.host ? restAfter(request.mountPath, url.pathname) : undefined;
      const [path, query] = [rest && decodePath(rest), url.search.slice(1)];
      if (!path || path === SCRIPT_PATH || seen.has(url.href)) continue;
      seen.add(url.href);
      const key = keyOf(request, path, query);
      const loaded = await (this.searched.get(key) ??
        this.search(key, this.fetchScript(request, path, query, MAX_SCRIPT_SIZE)));
      urls.push(...loaded.flatMap(({ address, isImport }) => resolve(address, isImport ? url : base)));
    }
  }

  /** A script that cannot be had counts as one with no mention. The browser will report it. */
  private async search(key: string, fetching: Promise<FetchedScript | undefined>): Promise<ScriptAddress[]> {
    const searching = fetching.then((script) => (script ? this.read(script) : [])).catch(() => []);
    this.searched.set(key, searching, { size: key.length + ENTRY_OVERHEAD });
    const loaded = await searching;
    const size = loaded.reduce((total, { address }) => total + address.length, key.length + ENTRY_OVERHEAD);
    // The cache takes a new size only with a new value.
    this.searched.set(key, Promise.resolve(loaded), { size });
    return loaded;
  }

  private async read({ bytes, coding }: FetchedScript): Promise<ScriptAddress[]> {
    const script = (await decodeStart(bytes, coding, MAX_SCRIPT_SIZE)).bytes;
    this.isFound ||= mentionsProcessor(script);
    return loadedByScript(script.toString("latin1"));
  }
}
