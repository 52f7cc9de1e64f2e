import { readFileSync } from "node:fs";
import { posix } from "node:path";
import { setImmediate as nextTurn } from "node:timers/promises";
import { messageOf } from "../../config/errors.js";
import { escapeUrlComponent } from "../../expressions/escape.js";
import { isXmlType } from "../../handlers/shared/media-types.js";
import type { Entry, Progress } from "./entry.js";
import { feedLinks, type Link, relink } from "./links.js";
import { editable, forwardingPage, withCharsetMeta, withFeedLink } from "./markup.js";
import { chooseNames } from "./names.js";
import type { OutputFolder } from "./output-folder.js";
import type { Survey } from "./survey.js";
import { machineRootOf, type Visitor } from "./visitor.js";

const FEED_TYPES = new Map([
  ["rss", "application/rss+xml"],
  ["feed", "application/atom+xml"],
]);

export interface PublisherOptions {
  readonly visitor: Visitor;
  readonly progress: Progress;
  readonly out: OutputFolder;
  /** Whether the links in feeds and sitemaps may be changed. */
  readonly editsFeeds: boolean;
  readonly signal: AbortSignal;
}

const hrefOf = (path: string) => escapeUrlComponent(posix.basename(path));

/** The second half of a build: writes what the survey found, with each link leading to where its page now is. */
export class Publisher {
  private readonly names: ReadonlyMap<string, string>;

  constructor(
    private readonly survey: Survey,
    private readonly options: PublisherOptions,
  ) {
    this.names = chooseNames([...survey.entries.values()], options.progress);
  }

  async run(): Promise<void> {
    const { entries, indexes } = this.survey;
    const { out } = this.options;
    for (const entry of entries.values()) {
      const { path, source, made } = entry;
      const name = this.names.get(path) ?? path;
      await this.step(path, name, made ? "page" : "copy", () => this.writeEntry(entry, name));
      if (source) await this.step(path, path, "copy", () => this.writeXml(path, source.file));
    }
    // Static hosts know only this name for a folder's page.
    const written = new Set(this.names.values());
    for (const folder of [...indexes.keys(), ...entries.keys()].filter((path) => path.endsWith("/"))) {
      const [index, name] = [`${folder}index.html`, this.names.get(indexes.get(folder) ?? folder)];
      if (name === undefined || written.has(index)) continue;
      await this.step(folder, index, "page", () => out.write(index, Buffer.from(forwardingPage(hrefOf(name)))));
    }
  }

  private async step(path: string, target: string, kind: "page" | "copy", write: () => void): Promise<void> {
    const { progress, signal } = this.options;
    await nextTurn();
    signal.throwIfAborted();
    try {
      write();
      progress.wrote(path, target, kind);
    } catch (error) {
      progress.fail(path, messageOf(error));
    }
  }

  private writeEntry({ path, file, type, made, links, source }: Entry, name: string): void {
    const { out } = this.options;
    const nameFor = (link: Link) => this.nameFor(link, path);
    const isHtml = made !== undefined && type === "text/html";
    if (!isHtml && !links.some(nameFor)) {
      if (isXmlType(type) && name === path) this.writeXml(path, file);
      else out.copy(name, file);
      return;
    }
    const { text, encoding } = editable(readFileSync(file));
    let page = relink(text, links, nameFor);
    const feedType = FEED_TYPES.get(source?.root ?? "");
    if (isHtml && feedType) page = withFeedLink(page, hrefOf(path), feedType);
    if (isHtml && made.charset && !page.startsWith("\uFEFF")) page = withCharsetMeta(page, made.charset);
    out.write(name, Buffer.from(page, encoding));
  }

  private writeXml(path: string, file: string): void {
    const { out, visitor, progress, editsFeeds } = this.options;
    const nameFor = (link: Link) => this.nameFor(link, path);
    const feed = machineRootOf(file) && editable(readFileSync(file));
    const moved = feed ? feedLinks(feed.text, visitor.urlOf(path)).filter(nameFor) : [];
    if (feed && editsFeeds && moved.length > 0) {
      out.write(path, Buffer.from(relink(feed.text, moved, nameFor), feed.encoding));
      return;
    }
    if (moved.length > 0)
      progress.warn(path, "it links to pages by their old names; with --url, the copy gets the new ones");
    out.copy(path, file);
  }

  /** The new last segment of a link, if it needs one. A feed's page that links to the feed means the XML. */
  private nameFor({ url, wantsSource }: Link, from: string): string | undefined {
    const path = this.options.visitor.pathOf(url);
    const name = path === undefined || path.endsWith("/") ? undefined : this.names.get(path);
    if (path === undefined || name === undefined || name === path) return undefined;
    const source = this.survey.entries.get(path)?.source;
    const meansFeed = source?.root !== undefined && (wantsSource || path === from);
    return meansFeed ? undefined : posix.basename(name);
  }
}
