import type { Budget } from "../../budget.js";
import type { Encoding } from "../../encoding/index.js";
import { type Name, XHTML_NAMESPACE } from "../../xml/names.js";
import type { NamespaceScope } from "../../xml/namespaces.js";
import { hasXsltType, pseudoAttributes } from "../../xml/stylesheet-links.js";
import { IS_ASCII, NEEDS_NO_ESCAPES, stringValue, type XmlNode } from "../../xml/tree.js";
import { isBlank } from "../../xpath/runtime/strings.js";
import { ByteBuffer } from "../encoding/byte-buffer.js";
import { encodingOf, requireEncodable, SerializedText } from "../encoding/charset.js";
import { AS_IT_IS, IN_TEXT } from "../encoding/escape.js";
import type { Output } from "../output.js";
import type { OutputSettings, Serialized } from "../settings.js";
import { addXhtmlAttributes, CharsetMeta } from "./html-habits.js";
import { HtmlLayout, type Layout, XmlLayout } from "./layout.js";
import type { LiteralTag, LiteralText } from "./literals.js";
import { markupOf, type NameMarkup, RAW_TEXT, STRUCTURE, VOID } from "./name-markup.js";
import {
  AFTER_BLOCK,
  AFTER_COMMENT,
  AFTER_NODE,
  AFTER_START_TAG,
  AFTER_TEXT,
  CDATA,
  ESCAPED,
  IN_START_TAG,
  OpenElement,
  VERBATIM,
} from "./open-element.js";
import { hasXhtmlDoctype, htmlProlog, xmlProlog } from "./prolog.js";
import { cdataSection, verbatimText } from "./special-text.js";
import { StartTag } from "./start-tag.js";

const TAG_END = 62;

export const MEDIA_TYPES = new Map<string, string>([
  [XHTML_NAMESPACE, "application/xhtml+xml"],
  ["http://www.w3.org/2000/svg", "image/svg+xml"],
]);

/** Writes a result as XML or HTML while it is made, in libxslt's manner. */
export class MarkupWriter implements Output {
  isData: boolean;
  private readonly settings: OutputSettings;
  private readonly encoding: Encoding;
  private readonly buffer: ByteBuffer;
  private readonly tag: StartTag;
  private element = new OpenElement(null);
  /** The first element. With no `method`, it decides between XML and HTML. */
  private root: Name | undefined = undefined;
  private isHtml: boolean;
  private isXhtml = false;
  private mayBeHtml: boolean;
  /** The places of characters before the first element that only XML has. */
  private xmlOnly: number[] = [];
  private layout: Layout | null = null;
  private meta: CharsetMeta | null = null;
  private readonly cdataElements: ReadonlySet<string> | undefined;
  /** Text of a script or CDATA section. It is gathered first, since an end mark could span two pieces. */
  private gathered = "";
  private readonly budget: Budget;

  constructor(settings: OutputSettings, budget: Budget) {
    this.settings = settings;
    this.encoding = encodingOf(settings);
    this.budget = budget;
    this.buffer = new ByteBuffer(this.encoding, budget);
    this.tag = new StartTag(this.buffer, this.encoding);
    this.isHtml = settings.method === "html";
    this.isData = !this.isHtml;
    this.mayBeHtml = settings.method === undefined;
    this.cdataElements = settings.cdataSectionElements?.size ? settings.cdataSectionElements : undefined;
  }

  get depth(): number {
    return this.element.depth;
  }

  startElement(name: Name, namespaces: NamespaceScope | null): void {
    this.start(markupOf(name), namespaces, null);
  }

  startLiteral(tag: LiteralTag): void {
    this.start(tag.markup, tag.namespaces, tag);
  }

  endElement(): void {
    const { element, buffer, layout } = this;
    if (element.last === IN_START_TAG) this.endEmpty(element);
    else {
      if (element.textMode !== ESCAPED) this.writeGathered();
      if (layout !== null) layout.beforeEnd(element);
      if (this.isHtml && element.markup.isVoid) buffer.cut(element.contentStart, buffer.length);
      else buffer.piece(element.markup.end);
    }
    this.tag.bindings.leave();
    this.element = element.parent;
    element.parent.last = layout === null ? AFTER_NODE : layout.after(element);
  }

  attribute(name: Name, value: string): boolean {
    if (this.element.last !== IN_START_TAG) return false;
    this.tag.set(name, value);
    return true;
  }

  copyAttribute(attribute: XmlNode): boolean {
    return this.attribute(attribute.name, attribute.value as string);
  }

  namespace(prefix: string, uri: string): boolean {
    if (this.element.last !== IN_START_TAG) return false;
    this.tag.bindings.add(prefix, uri);
    return true;
  }

  text(value: string): void {
    if (value !== "" && this.takesEscaped(value)) this.buffer.text(value, IN_TEXT);
  }

  literalText({ text, escaped }: LiteralText): void {
    if (this.takesEscaped(text)) this.buffer.piece(escaped);
  }

  textOf(node: XmlNode | null): void {
    if (node === null) return;
    const { value } = node;
    if (value === null) this.text(stringValue(node));
    else if (value !== "" && this.takesEscaped(value)) {
      if ((node.learnt & IS_ASCII) !== 0) this.buffer.ascii(value);
      else if ((node.learnt & NEEDS_NO_ESCAPES) !== 0) this.buffer.unescaped(value);
      else node.learnt |= this.buffer.text(value, IN_TEXT);
    }
  }

  raw(value: string): void {
    if (value === "") return;
    this.beforeText(this.element);
    this.writeGathered();
    if (this.mayBeHtml && !isBlank(value)) this.mayBeHtml = false;
    this.buffer.text(value, AS_IT_IS);
  }

  comment(value: string): void {
    requireEncodable(value, this.encoding, "a comment");
    this.beforeNode(this.element, null);
    this.buffer.text(`<!--${value}-->`, AS_IT_IS);
    this.element.last = AFTER_COMMENT;
  }

  instruction(target: string, value: string): void {
    if (this.settings.asBrowser && target === "xml-stylesheet" && hasXsltType(pseudoAttributes(value))) return;
    const content = value === "" ? target : `${target} ${value}`;
    requireEncodable(content, this.encoding, "a processing instruction");
    this.beforeNode(this.element, null);
    this.buffer.text(`<?${content}`, AS_IT_IS);
    this.writeInXml("?");
    this.buffer.byte(TAG_END);
    this.element.last = AFTER_NODE;
  }

  finish(): Serialized {
    const { settings, isHtml, encoding, root, buffer } = this;
    const prolog = isHtml ? htmlProlog(settings) : xmlProlog(settings, root?.qualified);
    const isEmpty = buffer.length === 0 && (!isHtml || prolog === "");
    if (!isEmpty && (isHtml || settings.indent !== false)) buffer.ascii("\n");
    const bytes = buffer.finish(isEmpty ? "" : prolog);
    const isXhtml = this.isXhtml && root?.key === "html";
    const byRoot = MEDIA_TYPES.get(isXhtml ? XHTML_NAMESPACE : (root?.uri ?? "")) ?? "application/xml";
    const byResult = isHtml ? "text/html" : byRoot;
    const hidesPage = settings.asBrowser && byResult !== "application/xml" && settings.mediaType?.includes("xml");
    const mediaType = hidesPage ? byResult : (settings.mediaType ?? byResult);
    return new SerializedText(isEmpty ? "" : bytes, isHtml ? "html" : "xml", mediaType, encoding);
  }

  private start(markup: NameMarkup, namespaces: NamespaceScope | null, literal: LiteralTag | null): void {
    const parent = this.element;
    this.beforeNode(parent, markup);
    if (this.root === undefined) this.chooseMethod(markup);
    const element = parent.open(markup);
    this.element = element;
    this.tag.begin(markup, namespaces, literal);
    if (this.isHtml) {
      if ((markup.traits & RAW_TEXT) !== 0) element.textMode = VERBATIM;
    } else if (this.cdataElements?.has(markup.name.key)) element.textMode = CDATA;
    if (this.layout !== null) this.layout.opened(element);
  }

  private chooseMethod({ name, folded }: NameMarkup): void {
    const { settings, buffer } = this;
    this.root = name;
    if (this.mayBeHtml && folded === "html" && name.uri === "") {
      this.isHtml = true;
      for (const place of this.xmlOnly) buffer.cut(place, place + 1);
    }
    this.mayBeHtml = false;
    this.isXhtml = !this.isHtml && hasXhtmlDoctype(settings);
    this.isData = !this.isHtml && !this.isXhtml && !MEDIA_TYPES.has(name.uri);
    if (settings.indent ?? this.isHtml) {
      this.layout = this.isHtml ? new HtmlLayout(buffer) : new XmlLayout(buffer, this.isXhtml);
    }
    if (this.isHtml || this.isXhtml) this.meta = new CharsetMeta(buffer, settings);
  }

  private writeInXml(character: string): void {
    if (this.isHtml) return;
    if (this.mayBeHtml) this.xmlOnly.push(this.buffer.length);
    this.buffer.ascii(character);
  }

  private beforeNode(parent: OpenElement, child: NameMarkup | null): void {
    if (parent.last === IN_START_TAG) this.closeStartTag(parent);
    else if (parent.textMode !== ESCAPED) {
      this.writeGathered();
      this.endTopLevelComment(parent);
    }
    if (this.layout !== null) this.layout.beforeNode(parent, child);
  }

  private beforeText(parent: OpenElement): void {
    if (parent.last === AFTER_TEXT) return;
    if (parent.last === IN_START_TAG) this.closeStartTag(parent);
    else if (parent.last === AFTER_COMMENT) this.endTopLevelComment(parent);
    if (this.layout !== null && parent.last !== AFTER_START_TAG) this.layout.beforeText(parent);
    parent.last = AFTER_TEXT;
  }

  private endTopLevelComment({ depth, last }: OpenElement): void {
    if (depth === 0 && last === AFTER_COMMENT && this.settings.indent !== false) this.writeInXml("\n");
  }

  /** Prepares for text. False if it belongs to a script or CDATA section, and has been gathered. */
  private takesEscaped(value: string): boolean {
    const { element } = this;
    if (element.last !== AFTER_TEXT) this.beforeText(element);
    return element.textMode === ESCAPED || this.takesEscapedAnyway(value);
  }

  private takesEscapedAnyway(value: string): boolean {
    if (this.element.depth === 0) {
      if (this.mayBeHtml && !isBlank(value)) this.mayBeHtml = false;
      return true;
    }
    this.gathered += value;
    this.budget.checkLength(this.gathered.length);
    return false;
  }

  private writeGathered(): void {
    const { gathered, element, encoding } = this;
    if (gathered === "") return;
    this.gathered = "";
    const isCdata = element.textMode === CDATA;
    this.buffer.text(
      isCdata ? cdataSection(gathered, encoding) : verbatimText(gathered, element.markup, encoding),
      AS_IT_IS,
    );
  }

  /** The last changes to a start tag. True if the charset's `meta` must follow it. */
  private completeTag(element: OpenElement): boolean {
    const { meta, tag } = this;
    if (meta === null) return false;
    if (this.isXhtml) addXhtmlAttributes(element.markup, tag);
    if ((element.markup.traits & STRUCTURE) === 0) return false;
    if (element.markup.folded === "meta") meta.yieldTo(element, tag, this.isHtml);
    return meta.isWantedIn(element);
  }

  private closeStartTag(element: OpenElement): void {
    const wantsMeta = this.completeTag(element);
    this.tag.write(element.markup, this.isHtml);
    this.buffer.byte(TAG_END);
    element.last = AFTER_START_TAG;
    if (this.isHtml) element.contentStart = this.buffer.length;
    if (wantsMeta) this.writeMeta(element);
  }

  private writeMeta(head: OpenElement): void {
    const start = this.buffer.length;
    this.layout?.beforeNode(head, null);
    this.meta?.write(head, start, this.isHtml);
    head.last = AFTER_BLOCK;
  }

  private endEmpty(element: OpenElement): void {
    const { markup } = element;
    const isXhtml = markup.name.uri === XHTML_NAMESPACE || (this.isXhtml && markup.name.uri === "");
    // A browser that reads XHTML as HTML takes <script/> for a start tag, so only void elements are shortened.
    if (!this.isHtml && !(isXhtml && (markup.traits & VOID) === 0)) {
      this.completeTag(element);
      this.tag.write(markup, false);
      this.buffer.ascii(this.isXhtml && isXhtml ? " />" : "/>");
      return;
    }
    this.closeStartTag(element);
    if (element.last !== AFTER_START_TAG) this.layout?.beforeEnd(element);
    // libxslt also leaves out the end tag of an empty list item, which HTML allows.
    if (!(this.isHtml && (markup.isVoid || markup.name.key === "li"))) this.buffer.piece(markup.end);
  }
}
