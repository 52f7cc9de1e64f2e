import { readFileSync } from "node:fs";
import { readFile } from "node:fs/promises";
import { Readable } from "node:stream";
import { FileBody, StoredBody } from "../../handlers/core/body.js";
import type { Request } from "../../handlers/core/request.js";
import type { Mapping, Site } from "../../handlers/core/site.js";
import { startChangingPages, UPSTREAM_KEY } from "../../handlers/shared/changed-pages.js";
import { essenceOf, PAGE_TYPES } from "../../handlers/shared/media-types.js";
import { reserveMemory } from "../../handlers/shared/memory.js";
import { processorSettingOf } from "../../handlers/xslt/processor-setting.js";
import { wantsPage } from "../../handlers/xslt/source/audience.js";
import { readSmallFile, SMALL_FILE } from "../reply/file-content.js";
import { FolderScan } from "./folder-scan.js";
import { loadedByPage, type PageScripts } from "./script-addresses.js";
import { mentionsProcessor, replaceBody, SCRIPT_PATH, withScriptElement } from "./script-element.js";
import { addToStream } from "./streamed-page.js";
import { type ScriptFetcher, UpstreamScripts } from "./upstream-scripts.js";

const MAX_FILE_SIZE = 32 * 2 ** 20;
/** Any version of the script serves any page, so a browser may keep it without asking. */
const SCRIPT_CACHING = "max-age=86400";

const readScript = () => new StoredBody(readFileSync(new URL("../../browser/xslt-processor.js", import.meta.url)));

/** What has been found out about a page, and is kept for as long as a cache keeps the page. */
interface PageNotes {
  readonly mentions: boolean;
  scripts?: PageScripts;
  /** The page with the element, so that its ETag and compressed forms are made once. `key` is what shaped the element. */
  changed?: { readonly key: string; readonly body: StoredBody };
}

/**
 * Gives `XSLTProcessor` to the pages that need it, by adding an element that loads `pixsl/browser`. A page needs it if
 * the page mentions that name, or a script in the site's folders does, or a script of the page's upstream.
 */
export class ProcessorInjector {
  private readonly isForced: boolean;
  private readonly scans = new WeakMap<readonly Mapping[], FolderScan>();
  private readonly upstreams = new Map<string, UpstreamScripts>();
  private readonly notes = new WeakMap<StoredBody, PageNotes>();

  /** Undefined for a site that never adds the script. */
  static for(site: Site, fetchScript: ScriptFetcher): ProcessorInjector | undefined {
    return processorSettingOf(site) === "No" ? undefined : new ProcessorInjector(site, fetchScript);
  }

  private constructor(
    private readonly site: Site,
    private readonly fetchScript: ScriptFetcher,
  ) {
    this.isForced = processorSettingOf(site) === "Yes";
    if (this.isForced) startChangingPages(site);
  }

  /** Runs before the phases. True if it has answered the request itself. */
  begin(request: Request): boolean {
    const { path, method, response } = request;
    if (path !== SCRIPT_PATH || (method !== "GET" && method !== "HEAD")) return false;
    response.type = "text/javascript";
    response.headers.set("Cache-Control", SCRIPT_CACHING);
    response.body = this.site.shared(readScript);
    return true;
  }

  /** Runs when the response has been described. A cached page is dealt with at once, with no promise. */
  complete(request: Request): Promise<void> | undefined {
    const { response } = request;
    const { body, status } = response;
    if (body === undefined || status === 204 || status === 206 || (status >= 300 && status < 400)) return;
    const type = essenceOf(response.type);
    if (body instanceof Readable && type.endsWith("script")) this.watchScript(request, body);
    if (!PAGE_TYPES.has(type)) return;
    const isNeeded = this.isForced || this.scanOf(request).mentions(request.startedAt);
    if (typeof isNeeded === "boolean") return this.completePage(request, isNeeded);
    return isNeeded.then((known) => this.completePage(request, known));
  }

  private completePage(request: Request, isNeeded: boolean): Promise<void> | undefined {
    const { body, headers } = request.response;
    if (body instanceof Readable) return this.completeStream(request, body, isNeeded);
    if (body === undefined || headers.has("content-encoding")) return;
    if (body instanceof FileBody) return this.completeFile(request, body, isNeeded);
    if (typeof body === "string") return void this.completeText(request, body, isNeeded);
    const page = body instanceof StoredBody ? body : new StoredBody(body);
    if (isNeeded || this.notesOn(page).mentions) return void this.addTo(request, page);
    const scripts = this.scriptsOf(request);
    if (scripts === undefined) return;
    const notes = this.notesOn(page);
    notes.scripts ??= loadedByPage(page.bytes);
    return scripts.areNeededBy(request, notes.scripts).then((isFound) => {
      if (isFound) this.addTo(request, page);
    });
  }

  /** A string stays a string, because it then gets the charset that it is sent in. */
  private completeText(request: Request, text: string, isNeeded: boolean): void {
    if (!(isNeeded || text.includes("XSLTProcessor")) || !wantsPage(request, undefined)) return;
    replaceBody(request.response, withScriptElement(Buffer.from(text), request).toString());
  }

  private async completeFile(request: Request, file: FileBody, isNeeded: boolean): Promise<void> {
    const { response } = request;
    const { size, mtime } = file.stats;
    if (size > SMALL_FILE && (!isNeeded || size > MAX_FILE_SIZE)) return;
    if (size > SMALL_FILE) await reserveMemory(request, 4 * size);
    const { body, needsCharset } =
      size > SMALL_FILE
        ? { body: new StoredBody(await readFile(file.path)), needsCharset: false }
        : await readSmallFile(file, request);
    if (isNeeded || this.notesOn(body).mentions) this.addTo(request, body);
    if (response.body === file) return;
    if (needsCharset && response.type === "text/html") response.type = "text/html; charset=utf-8";
    if (response.status !== 200) return;
    response.headers.set("Accept-Ranges", "bytes");
    if (!response.headers.has("last-modified"))
      response.headers.set("Last-Modified", new Date(Math.min(mtime.getTime(), Date.now())).toUTCString());
  }

  private completeStream(request: Request, body: Readable, isNeeded: boolean): Promise<void> {
    const scripts = this.scriptsOf(request);
    return addToStream(request, body, async (markup) => {
      const needsIt =
        isNeeded || mentionsProcessor(markup) || (await scripts?.areNeededBy(request, loadedByPage(markup)));
      if (needsIt) startChangingPages(this.site);
      return needsIt === true;
    });
  }

  private watchScript(request: Request, body: Readable): void {
    const scripts = this.isForced || request.response.status !== 200 ? undefined : this.scriptsOf(request);
    if (scripts === undefined) return;
    request.response.body = scripts.watch(request, body);
    request.onFinish(() => scripts.isFound && startChangingPages(this.site));
  }

  /** A script that fetches a page wants its markup as the author wrote it. */
  private addTo(request: Request, page: StoredBody): void {
    const { response, mountPath } = request;
    if (!wantsPage(request, undefined)) return;
    const key = `${mountPath} ${response.type} ${response.headers.get("content-security-policy")}`;
    const notes = this.notesOn(page);
    if (notes.changed?.key !== key) {
      // Twice the size leaves room for the compressed forms.
      if (notes.changed === undefined) page.onGrow?.(2 * page.bytes.length);
      notes.changed = { key, body: new StoredBody(withScriptElement(page.bytes, request)) };
    }
    replaceBody(response, notes.changed.body);
  }

  private notesOn(page: StoredBody): PageNotes {
    let notes = this.notes.get(page);
    if (notes === undefined) {
      notes = { mentions: mentionsProcessor(page.bytes) };
      this.notes.set(page, notes);
    }
    return notes;
  }

  private scanOf(request: Request): FolderScan {
    const mappings = this.site.mappingsFor(request);
    if (!this.scans.has(mappings)) this.scans.set(mappings, new FolderScan(this.site, mappings));
    return this.scans.get(mappings) as FolderScan;
  }

  private scriptsOf(request: Request): UpstreamScripts | undefined {
    const upstream = request.response.strings.get(UPSTREAM_KEY);
    if (upstream === undefined) return undefined;
    if (!this.upstreams.has(upstream)) {
      this.upstreams.set(upstream, new UpstreamScripts(this.fetchScript));
    }
    return this.upstreams.get(upstream);
  }
}
