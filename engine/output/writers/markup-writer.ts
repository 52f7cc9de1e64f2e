import type { Budget } from "../../budget.js";
import { type Name, XHTML_NAMESPACE } from "../../xml/names.js";
import type { NamespaceScope } from "../../xml/namespaces.js";
import { hasXsltType, pseudoAttributes } from "../../xml/stylesheet-links.js";
import { ByteBuffer } from "../encoding/byte-buffer.js";
import { requireEncodable, SerializedText } from "../encoding/charset.js";
import { IN_TEXT, UNESCAPED } from "../encoding/escape.js";
import type { LiteralText } from "../encoding/literal-text.js";
import { NodeText, settled } from "../encoding/node-text.js";
import { Piece } from "../encoding/piece.js";
import { type Output, type TextSource, textFrom, writeLiterals } from "../output.js";
import type { Serialized } from "../settings.js";
import { writeComment, writeInstruction } from "./comments.js";
import type { Format } from "./format.js";
import { addXhtmlAttributes, CharsetMeta } from "./html-additions.js";
import { HtmlLayout, type Layout, XmlLayout } from "./layout.js";
import type { LiteralAttribute, LiteralElement, LiteralTag } from "./literals.js";
import { Method } from "./method.js";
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
import { SpecialText } from "./special-text.js";
import { StartTag } from "./start-tag.js";
import { Stencil, type Surroundings, type Target } from "./stencil.js";

const TAG_END = 62;
const NEW_LINE = 10;
const EMPTY_TAG_END = new Piece("/>");
const XHTML_EMPTY_TAG_END = new Piece(" />");

/** Writes a result as XML or HTML while it is made, in libxslt's manner. */
export class MarkupWriter implements Output, Target {
  readonly buffer: ByteBuffer;
  readonly nodeText: NodeText;
  readonly revocable: number[] = [];
  private readonly format: Format;
  private readonly method: Method;
  private readonly tag: StartTag;
  private readonly specialText: SpecialText;
  private element = new OpenElement(null);
  private layout: Layout | null = null;
  private meta: CharsetMeta | null = null;

  constructor(format: Format, budget: Budget) {
    const { encoding, literals } = format;
    this.format = format;
    this.buffer = new ByteBuffer(encoding, literals, budget);
    this.method = new Method(format, this.buffer);
    this.nodeText = new NodeText(this.buffer);
    this.tag = new StartTag(this.buffer, this.nodeText, encoding);
    this.specialText = new SpecialText(this.buffer, encoding, literals, budget);
  }

  get isData(): boolean {
    return this.method.isData;
  }

  get depth(): number {
    return this.element.depth;
  }

  startElement(name: Name, namespaces: NamespaceScope | null): void {
    const markup = markupOf(name);
    this.beforeNode(this.element, markup);
    this.start(markup, namespaces, null);
  }

  startLiteral(tag: LiteralTag): void {
    this.beforeNode(this.element, tag.markup);
    this.start(tag.markup, tag.namespaces, tag);
  }

  literalElement(literal: LiteralElement, values: readonly TextSource[], first: number): void {
    const { element: parent, format, nodeText } = this;
    const { depth } = parent;
    const { isHtml } = this.method;
    const { stencil } = literal;
    this.beforeNode(parent, literal.tag.markup);
    const layoutState = this.layout === null ? 0 : this.layout.stateOf(parent);
    const namespaces = this.tag.bindings.signature();
    // The elements inside one that is being recorded need no stencils of their own.
    if (!literal.isCopyable || depth === 0 || nodeText.spans !== null || namespaces === undefined) {
      this.expand(literal, values, first);
    } else if (stencil === null || stencil.surroundings.format !== format) {
      this.record(literal, values, first, { format, isHtml, layoutState, namespaces, depth });
    } else if (stencil.fits(isHtml, layoutState, namespaces, depth) && stencil.fill(values, first, this)) {
      parent.last = stencil.last;
    } else this.expand(literal, values, first);
  }

  endElement(): void {
    const { element, buffer, layout } = this;
    if (element.last === IN_START_TAG) this.endEmpty(element);
    else {
      if (element.textMode !== ESCAPED) this.specialText.flush(element);
      if (layout !== null) layout.beforeEnd(element);
      if (this.method.isHtml && element.markup.isVoid) buffer.cut(element.contentStart, buffer.length);
      else buffer.piece(element.markup.end);
    }
    this.tag.bindings.leave();
    this.element = element.parent;
    element.parent.last = layout === null ? AFTER_NODE : layout.after(element.markup, element.parent);
  }

  attribute(name: Name, value: TextSource): boolean {
    if (this.element.last !== IN_START_TAG) return false;
    this.tag.set(name, value);
    return true;
  }

  literalAttribute(attribute: LiteralAttribute): boolean {
    if (this.element.last !== IN_START_TAG) return false;
    this.tag.set(attribute.name, attribute);
    return true;
  }

  namespace(prefix: string, uri: string): boolean {
    if (this.element.last !== IN_START_TAG) return false;
    this.tag.bindings.add(prefix, uri);
    return true;
  }

  text(source: TextSource): void {
    const value = settled(source);
    if (value !== "" && this.takesEscaped(value)) this.nodeText.writeNoted(value, IN_TEXT);
  }

  literalText({ text, escaped }: LiteralText): void {
    if (this.takesEscaped(text)) this.buffer.piece(escaped, IN_TEXT);
  }

  raw(source: TextSource): void {
    const value = settled(source);
    if (value === "") return;
    this.beforeText(this.element);
    this.specialText.flush(this.element);
    if (this.element.depth === 0) this.method.noteText(textFrom(value));
    this.nodeText.write(value, UNESCAPED);
  }

  comment(value?: string, isCode = false): void {
    requireEncodable(value ?? "", this.format.encoding, "a comment");
    this.beforeNode(this.element, null);
    writeComment(value, isCode, this.element, this.method);
    this.element.last = AFTER_COMMENT;
  }

  instruction(target: string, value: string, isCode = false): void {
    const { settings, encoding } = this.format;
    if (settings.asBrowser && target === "xml-stylesheet" && hasXsltType(pseudoAttributes(value))) return;
    const content = value === "" ? target : `${target} ${value}`;
    requireEncodable(content, encoding, "a processing instruction");
    this.beforeNode(this.element, null);
    writeInstruction(content, isCode, this.element, this.method);
    this.element.last = AFTER_NODE;
  }

  finish(): Serialized {
    const { format, method, buffer } = this;
    method.settle();
    const { isHtml } = method;
    const prolog = isHtml ? format.htmlProlog : format.xmlProlog(method.root?.qualified);
    const isEmpty = buffer.length === 0 && (!isHtml || prolog.text === "");
    if (!isEmpty && (isHtml || format.settings.indent !== false)) buffer.byte(NEW_LINE);
    const bytes = buffer.finish(prolog);
    return new SerializedText(isEmpty ? "" : bytes, isHtml ? "html" : "xml", method.mediaType, format.encoding);
  }

  private start(markup: NameMarkup, namespaces: NamespaceScope | null, literal: LiteralTag | null): void {
    const parent = this.element;
    if (this.method.root === undefined) this.beforeRoot(markup);
    const element = parent.open(markup);
    element.hasOneChild = literal?.hasOneChild ?? false;
    this.element = element;
    this.tag.begin(markup, namespaces, literal);
    if (this.method.isHtml) {
      if ((markup.traits & RAW_TEXT) !== 0) element.textMode = VERBATIM;
    } else if (this.format.cdataElements?.has(markup.name.key)) element.textMode = CDATA;
    if (this.layout !== null) this.layout.opened(element);
  }

  private expand({ tag, content }: LiteralElement, values: readonly TextSource[], first: number): void {
    this.start(tag.markup, tag.namespaces, tag);
    writeLiterals(content, this, values, first);
    this.endElement();
  }

  /** Writes an element by its events, and gives it a stencil if it can have one. */
  private record(literal: LiteralElement, values: readonly TextSource[], first: number, around: Surroundings): void {
    const own = values.slice(first, first + literal.holeCount).map(textFrom);
    const write = (): number => {
      this.expand(literal, values, first);
      return this.element.last;
    };
    if (own.every((value) => value !== "" && this.format.cdataElements === undefined)) {
      literal.stencil = Stencil.record(this, own.length, around, write);
      literal.isCopyable = literal.stencil !== null;
    } else write();
  }

  private beforeRoot(root: NameMarkup): void {
    const { format, buffer, method } = this;
    method.noteRoot(root);
    const { isHtml, isXhtml } = method;
    if (format.settings.indent ?? isHtml) {
      const protectsPage = !format.settings.asBrowser;
      this.layout = isHtml
        ? new HtmlLayout(buffer, protectsPage)
        : new XmlLayout(buffer, this.revocable, isXhtml, protectsPage);
    }
    if (isHtml || isXhtml) this.meta = new CharsetMeta(buffer, format, isHtml);
  }

  private beforeNode(parent: OpenElement, child: NameMarkup | null): void {
    if (parent.last === IN_START_TAG) this.closeStartTag(parent);
    else if (parent.textMode !== ESCAPED) {
      this.specialText.flush(parent);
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
    if (depth === 0 && last === AFTER_COMMENT && this.format.settings.indent !== false) this.method.write("\n", "");
  }

  /** Prepares for text. Returns false if it belongs to a script or CDATA section, and has been written there. */
  private takesEscaped(value: TextSource): boolean {
    const { element } = this;
    if (element.last !== AFTER_TEXT) this.beforeText(element);
    return element.textMode === ESCAPED || this.takesEscapedElsewhere(textFrom(value));
  }

  private takesEscapedElsewhere(value: string): boolean {
    if (this.element.depth === 0) {
      this.method.noteText(value);
      return true;
    }
    this.specialText.add(value, this.element);
    return false;
  }

  /** Makes the last changes to a start tag. Returns true if the charset's `meta` must follow it. */
  private completeTag(element: OpenElement): boolean {
    const { meta, tag } = this;
    if (meta === null) return false;
    if (this.method.isXhtml) addXhtmlAttributes(element.markup, tag);
    if ((element.markup.traits & STRUCTURE) === 0) return false;
    if (element.markup.folded === "meta") meta.yieldTo(element, tag);
    return meta.isWantedIn(element);
  }

  private closeStartTag(element: OpenElement): void {
    const wantsMeta = this.completeTag(element);
    this.tag.write(element.markup, this.method.isHtml);
    this.buffer.byte(TAG_END);
    element.last = AFTER_START_TAG;
    if (this.method.isHtml) element.contentStart = this.buffer.length;
    if (wantsMeta) this.writeMeta(element);
  }

  private writeMeta(head: OpenElement): void {
    const start = this.buffer.length;
    this.layout?.beforeNode(head, null);
    this.meta?.write(head, start);
    head.last = AFTER_BLOCK;
  }

  private endEmpty(element: OpenElement): void {
    const { markup } = element;
    const isXhtml = markup.name.uri === XHTML_NAMESPACE || (this.method.isXhtml && markup.name.uri === "");
    // A browser that reads XHTML as HTML takes <script/> for a start tag, so only void elements are shortened.
    if (!this.method.isHtml && !(isXhtml && (markup.traits & VOID) === 0)) {
      this.completeTag(element);
      this.tag.write(markup, false);
      this.buffer.piece(this.method.isXhtml && isXhtml ? XHTML_EMPTY_TAG_END : EMPTY_TAG_END);
      return;
    }
    this.closeStartTag(element);
    if (element.last !== AFTER_START_TAG) this.layout?.beforeEnd(element);
    // libxslt also leaves out the end tag of an empty list item, which HTML allows.
    if (!(this.method.isHtml && (markup.isVoid || markup.name.key === "li"))) this.buffer.piece(markup.end);
  }
}
