import { readFileSync } from "node:fs";
import { posix } from "node:path";
import { lookup as typeByName } from "mime-types";
import { escapeUrlComponent } from "../../expressions/escape.js";
import { isXmlType, PAGE_TYPES } from "../../handlers/shared/media-types.js";
import { assetPath } from "../load/config-source.js";
import { SCRIPT_PATH, withScriptSource } from "../xslt-processor/script-element.js";
import type { Entry, FileKind, PageSource, Progress } from "./entry.js";
import { feedLinks, type Link, relink } from "./links.js";
import { type EditableText, editable, forwardingPage, withCharsetMeta, withFeedLink } from "./markup.js";
import { chooseNames } from "./names.js";
import {
  asFolderIndex,
  FORWARD_SCRIPT_PATH,
  oldAddressPage,
  withForwarding,
  withoutXsltInstructions,
} from "./old-addresses.js";
import type { Content } from "./output-folder.js";
import type { Survey } from "./survey.js";
import { machineRootOf, type Visitor } from "./visitor.js";

const FEED_TYPES = new Map([
  ["rss", "application/rss+xml"],
  ["feed", "application/atom+xml"],
]);

export interface PublisherOptions {
  readonly visitor: Visitor;
  readonly progress: Progress;
  /** Whether the links in feeds and sitemaps may be changed. */
  readonly editsFeeds: boolean;
  /** Whether a page's XML stays as it is, and so does not lead to the page. */
  readonly keepsXml: boolean;
  /** Whether feeds and sitemaps lead to their pages too. */
  readonly forwardsFeeds: boolean;
}

/** A file of the built site. */
export interface PlannedFile {
  /** The site's path that it is for. */
  readonly from: string;
  readonly kind: FileKind;
  content(): Content;
}

const hrefOf = (path: string) => escapeUrlComponent(posix.basename(path));
const bytesOf = ({ text, encoding }: EditableText) => Buffer.from(text, encoding);

/** The address of a file at the top of the site, which holds wherever the site is published. */
const hrefFrom = (path: string, topFile: string) => "../".repeat(path.split("/").length - 2) + topFile.slice(1);

/** The second half of a build: decides what each file holds, with each link leading to where its page now is. */
export class Publisher {
  /** By their paths in the built site. */
  readonly files = new Map<string, PlannedFile>();
  private readonly names: ReadonlyMap<string, string>;

  constructor(
    private readonly survey: Survey,
    private readonly options: PublisherOptions,
  ) {
    const { entries, indexes, cleanAddresses } = survey;
    this.names = chooseNames([...entries.values()], options.progress);
    for (const entry of entries.values()) {
      const { path, made, source } = entry;
      this.plan(this.nameOf(path), path, made && path !== SCRIPT_PATH ? "page" : "copy", () => this.contentOf(entry));
      if (source) this.planSource(path, source);
    }
    // Static hosts know only this name for a folder's page.
    for (const folder of [...indexes.keys(), ...entries.keys()].filter((path) => path.endsWith("/"))) {
      const name = this.names.get(indexes.get(folder) ?? folder);
      if (name) this.plan(`${folder}index.html`, folder, "page", () => Buffer.from(forwardingPage(hrefOf(name))));
    }
    for (const entry of entries.values()) this.planAddress(entry.path, entry);
    for (const [address, entry] of cleanAddresses) this.planAddress(address, entry);
  }

  /** The first file that is planned for a path keeps it. */
  private plan(path: string, from: string, kind: FileKind, content: () => Content): void {
    if (!this.files.has(path)) this.files.set(path, { from, kind, content });
  }

  private nameOf(path: string): string {
    return this.names.get(path) ?? path;
  }

  /** Programs are promised the bytes of feeds, and a stylesheet could put the added element into its results. */
  private planSource(path: string, { file, machineRoot, isStylesheet }: PageSource): void {
    const { keepsXml, forwardsFeeds } = this.options;
    if (isStylesheet || (machineRoot === undefined ? keepsXml : !forwardsFeeds)) {
      this.plan(path, path, "copy", () => this.xmlContent(path, file));
      return;
    }
    this.plan(FORWARD_SCRIPT_PATH, FORWARD_SCRIPT_PATH, "forward", () => ({ file: assetPath("forward.js") }));
    this.plan(path, path, "forward", () => {
      const content = this.xmlContent(path, file);
      const { text, encoding } = editable(Buffer.from(content instanceof Uint8Array ? content : readFileSync(file)));
      // A script that calls XSLTProcessor may look in the XML for the stylesheet to use.
      const xml = this.survey.entries.has(SCRIPT_PATH) ? text : withoutXsltInstructions(text);
      const forwarding = withForwarding(xml, hrefFrom(path, FORWARD_SCRIPT_PATH), hrefOf(this.nameOf(path)));
      return forwarding === undefined ? content : Buffer.from(forwarding, encoding);
    });
  }

  /** Keeps an address that has no file of its own. One that no host would show as markup becomes a folder. */
  private planAddress(address: string, entry: Entry): void {
    if (address.endsWith("/") || this.files.has(address)) return;
    const page = hrefOf(this.nameOf(entry.path));
    const type = typeByName(posix.extname(address)) || "";
    if (isXmlType(type) || type === "text/html") {
      this.plan(address, entry.path, "forward", () => Buffer.from(oldAddressPage(page)));
      return;
    }
    this.plan(`${address}/index.html`, entry.path, "forward", () => {
      if (entry.type !== "text/html") return Buffer.from(oldAddressPage(`../${page}`));
      const { text, encoding } = this.pageText(entry);
      return Buffer.from(asFolderIndex(text, hrefOf(address), entry.links), encoding);
    });
  }

  private contentOf(entry: Entry): Content {
    const { path, file, type, made, links } = entry;
    const isEdited = made ? PAGE_TYPES.has(type) : links.some((link) => this.newSegment(link, path));
    if (isEdited) return bytesOf(this.pageText(entry));
    return isXmlType(type) && this.nameOf(path) === path ? this.xmlContent(path, file) : { file };
  }

  private pageText({ path, file, type, made, links, source }: Entry): EditableText {
    const { text, encoding } = editable(readFileSync(file));
    const relinked = relink(text, links, (link) => this.newSegment(link, path));
    let page = withScriptSource(relinked, hrefFrom(path, SCRIPT_PATH));
    const isHtml = made !== undefined && type === "text/html";
    const feedType = FEED_TYPES.get(source?.machineRoot ?? "");
    if (isHtml && feedType) page = withFeedLink(page, hrefOf(path), feedType);
    if (isHtml && made.charset && !page.startsWith("\uFEFF")) page = withCharsetMeta(page, made.charset);
    return { text: page, encoding };
  }

  private xmlContent(path: string, file: string): Content {
    const { visitor, editsFeeds } = this.options;
    if (!editsFeeds || machineRootOf(file) === undefined) return { file };
    const { text, encoding } = editable(readFileSync(file));
    const relinked = relink(text, feedLinks(text, visitor.urlOf(path)), (link) => this.newSegment(link, path));
    return relinked === text ? { file } : Buffer.from(relinked, encoding);
  }

  /** The new last segment of a link, if it needs one. A feed's page that links to the feed means the XML. */
  private newSegment({ url, wantsSource }: Link, from: string): string | undefined {
    const { entries, cleanAddresses } = this.survey;
    const path = this.options.visitor.pathOf(url);
    if (path === undefined || path.endsWith("/")) return undefined;
    const entry = entries.get(path) ?? cleanAddresses.get(path);
    if (entry === undefined || (entry.path !== path && entry.type === "text/html" && !wantsSource)) return undefined;
    const meansFeed = entry.source?.machineRoot !== undefined && (wantsSource || entry.path === from);
    const name = meansFeed ? entry.path : this.nameOf(entry.path);
    return name === path ? undefined : posix.basename(name);
  }
}
