import { readFileSync, writeFileSync } from "node:fs";
import { STATUS_CODES } from "node:http";
import { join, posix } from "node:path";
import { setImmediate as nextTurn } from "node:timers/promises";
import { encodePath } from "../../handlers/core/url-path.js";
import { statOf } from "../../handlers/shared/files.js";
import { essenceOf, isXmlType, PAGE_TYPES } from "../../handlers/shared/media-types.js";
import { explain } from "../logs.js";
import { withoutScriptElement } from "../xslt-processor/script-element.js";
import type { Entry, PageSource, Progress } from "./entry.js";
import type { LocalResponse } from "./in-process.js";
import { pageLinks } from "./links.js";
import { editable, forwardingPage } from "./markup.js";
import { fileSent, machineRootOf, rootOf, type Visitor } from "./visitor.js";

/** A handler that answers every path could be followed for ever. */
const MAX_FOUND = 10_000;
const MAX_FOUND_DEPTH = 20;
/** A larger file is copied without a look at its links. */
const MAX_PARSED_SIZE = 32 * 2 ** 20;

export interface SurveyOptions {
  readonly visitor: Visitor;
  readonly progress: Progress;
  /** An empty folder, in which pages wait until the names of all are known. */
  readonly drafts: string;
  /** Files that are no part of the site, although it serves them. */
  readonly ignores: (file: string) => boolean;
  readonly signal: AbortSignal;
}

/** The first half of a build: asks for each file and folder of the site, and for whatever else their pages link to. */
export class Survey {
  readonly entries = new Map<string, Entry>();
  /** For each folder, the path of its index file. */
  readonly indexes = new Map<string, string>();
  /** Addresses such as `/about` that are another name for a file such as `/about.xml`, with that file's entry. */
  readonly cleanAddresses = new Map<string, Entry>();
  readonly failed = new Set<string>();
  /** Every path to ask for, with the page that named it if it is no file or folder. */
  private readonly queue = new Map<string, string | undefined>();
  private found = 0;
  private drafted = 0;

  constructor(private readonly options: SurveyOptions) {}

  async run(files: readonly string[]): Promise<void> {
    const { progress, signal } = this.options;
    for (const path of files) this.queue.set(path, undefined);
    for (const path of files) this.queue.set(folderOf(path), undefined);
    if (!this.queue.has("/")) this.queue.set("/", undefined);
    let done = 0;
    for (const [path, linkedFrom] of this.queue) {
      await nextTurn();
      signal.throwIfAborted();
      progress.reading(path, done++, this.queue.size);
      await this.visit(path, linkedFrom).catch((error) => this.fail(path, explain(error)));
    }
    for (const entry of [...this.entries.values()]) {
      await nextTurn();
      signal.throwIfAborted();
      await this.findCleanAddress(entry);
    }
  }

  private fail(path: string, text: string): void {
    this.failed.add(path);
    this.options.progress.fail(path, text);
  }

  /** A stylesheet that cannot be shown as a page is still needed as a stylesheet. */
  private async failPage(path: string, reason: string): Promise<void> {
    const response = /\.xslt?$/i.test(path) ? await this.options.visitor.get(path, "script") : undefined;
    if (response === undefined || fileSent(response) === undefined) return this.fail(path, reason);
    this.options.progress.warn(path, `it is copied, but gets no page: ${reason}`);
    this.add(await this.entryOf(path, response));
  }

  /** It is asked for even if no page links to it, because other sites may. */
  private async findCleanAddress(entry: Entry): Promise<void> {
    const { dir, name, ext } = posix.parse(entry.path);
    const isPage = entry.made !== undefined || PAGE_TYPES.has(entry.type) || isXmlType(entry.type);
    if (!isPage || ext === "" || name === "index" || entry.path.endsWith("/")) return;
    const address = posix.join(dir, name);
    const response = await this.options.visitor.get(address, "browser").catch(() => undefined);
    if (response?.status !== 200 || response.request.path !== entry.path) return;
    this.entries.delete(address);
    this.cleanAddresses.set(address, entry);
  }

  private async visit(path: string, linkedFrom: string | undefined): Promise<void> {
    const { visitor, progress, ignores } = this.options;
    const response = await visitor.get(path, "browser");
    const { status, headers, request } = response;
    const location = status >= 300 && status < 400 ? headers.get("location") : undefined;
    if (request.file !== undefined && ignores(request.file)) return;
    if (path.endsWith("/") && folderOf(request.path) === path && request.path !== path) {
      this.indexes.set(path, request.path);
      this.follow(request.path, path);
    } else if (location !== undefined) this.redirect(path, location);
    else if (status === 200) this.add(await this.entryOf(path, response));
    else if (status >= 500 || request.failure !== undefined) {
      await this.failPage(path, request.failure === undefined ? `the answer is ${status}` : explain(request.failure));
    } else if (linkedFrom !== undefined) progress.warn(linkedFrom, `its link to ${path} gets ${describe(status)}`);
    else if (!path.endsWith("/")) progress.warn(path, `left out, because a visitor gets ${describe(status)}`);
  }

  private redirect(path: string, location: string): void {
    // Every host adds a folder's slash itself.
    if (location.endsWith(`${encodePath(path)}/`)) this.follow(`${path}/`, path);
    else this.add(this.drafting(path, Buffer.from(forwardingPage(location)), "text/html"));
  }

  private async entryOf(path: string, response: LocalResponse): Promise<Entry> {
    const contentType = response.headers.get("content-type");
    const type = essenceOf(contentType);
    const file = fileSent(response);
    if (file === undefined) {
      const entry = this.drafting(path, response.body, contentType);
      return { ...entry, source: await this.sourceOf(entry, response) };
    }
    const hasLinks = PAGE_TYPES.has(type) && (statOf(file)?.size ?? 0) <= MAX_PARSED_SIZE;
    return { path, file, type, links: hasLinks ? this.linksOf(path, readFileSync(file)) : [] };
  }

  /** A page's XML is published only if the server gives it to a script. */
  private async sourceOf(page: Entry, { request, body }: LocalResponse): Promise<PageSource | undefined> {
    if (!request.response.varies.includes("Sec-Fetch-Dest")) return undefined;
    const response = await this.options.visitor.get(page.path, "script");
    const type = essenceOf(response.headers.get("content-type"));
    const sent = fileSent(response);
    if (response.status !== 200 || (type === page.type && (sent === undefined || isSamePage(body, sent))))
      return undefined;
    const file = sent ?? this.saveDraft(response.body);
    // A feed or sitemap that a stylesheet makes is what programs get at this address, so it stays there.
    if (machineRootOf(page.file) !== undefined && machineRootOf(file) === undefined) return undefined;
    return { file, machineRoot: machineRootOf(file), isStylesheet: isStylesheet(file) };
  }

  private saveDraft(bytes: Buffer): string {
    const file = join(this.options.drafts, String(this.drafted++));
    writeFileSync(file, bytes);
    return file;
  }

  private drafting(path: string, bytes: Buffer, contentType: string | undefined): Entry {
    const file = this.saveDraft(bytes);
    const type = essenceOf(contentType);
    const charset = /charset=([\w-]+)/i.exec(contentType ?? "")?.[1];
    return { path, file, type, made: { charset }, links: PAGE_TYPES.has(type) ? this.linksOf(path, bytes) : [] };
  }

  private linksOf(path: string, bytes: Buffer): Entry["links"] {
    const { visitor } = this.options;
    return pageLinks(editable(bytes).text, visitor.urlOf(path)).filter(({ url }) => visitor.pathOf(url) !== undefined);
  }

  private add(entry: Entry): void {
    this.entries.set(entry.path, entry);
    for (const { url } of entry.links) this.follow(this.options.visitor.pathOf(url) ?? "/", entry.path);
  }

  private follow(path: string, from: string): void {
    if (this.queue.has(path) || this.found > MAX_FOUND) return;
    const { progress } = this.options;
    if (path.split("/").length > MAX_FOUND_DEPTH)
      progress.fail(from, `links lead more than ${MAX_FOUND_DEPTH} folders deep`);
    else if (++this.found > MAX_FOUND)
      progress.fail(from, `links lead to more than ${MAX_FOUND} paths that are not files`);
    else this.queue.set(path, from);
  }
}

const isStylesheet = (file: string) => rootOf(file)?.isStylesheet === true;

/** A static page differs from its file only by the element that loads `XSLTProcessor`. */
function isSamePage(page: Buffer, file: string): boolean {
  return withoutScriptElement(editable(page).text) === editable(readFileSync(file)).text;
}

const folderOf = (path: string) => path.slice(0, path.lastIndexOf("/") + 1);
const describe = (status: number) => `${status} ${STATUS_CODES[status] ?? ""}`.trim();
