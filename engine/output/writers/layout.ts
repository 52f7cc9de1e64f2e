import { XHTML_NAMESPACE } from "../../xml/names.js";
import type { ByteBuffer } from "../encoding/byte-buffer.js";
import { Piece } from "../encoding/piece.js";
import { HIDDEN, type NameMarkup, PHRASING, PREFORMATTED, UNBROKEN } from "./name-markup.js";
import { AFTER_BLOCK, AFTER_NODE, AFTER_START_TAG, AFTER_TEXT, type OpenElement } from "./open-element.js";

/**
 * Adds white space where libxslt does, except, with `protectsPage`, where it would change how HTML renders.
 * libxslt sees the whole tree
 * first; here white space is written at once, and cut out again if what follows forbids it.
 */
export interface Layout {
  opened(element: OpenElement): void;
  /** `child` is null for a comment or instruction. */
  beforeNode(parent: OpenElement, child: NameMarkup | null): void;
  /** Is called before text that follows a node. */
  beforeText(parent: OpenElement): void;
  /** Is called before the end tag of an element that has content. */
  beforeEnd(element: OpenElement): void;
  /** What the parent's `last` becomes. */
  after(element: NameMarkup, parent: OpenElement): number;
  /** All that the layout inside a child takes from its parent, as one number. */
  stateOf(parent: OpenElement): number;
}

/** libxml2 indents no further than this. */
const MAX_LEVEL = 30;
const INDENTS = Array.from({ length: MAX_LEVEL + 1 }, (_, level) => new Piece(`\n${"  ".repeat(level)}`));
const NEW_LINE = 10;

/** Puts each child on a line of its own, in elements that hold no text. */
export class XmlLayout implements Layout {
  private readonly buffer: ByteBuffer;
  /** The start and end of each indentation that may still be taken back. Stencils add theirs. */
  private readonly revocable: number[];
  private readonly isXhtml: boolean;
  /** The traits of XHTML elements that keep white space away. */
  private readonly honoured: number;

  constructor(buffer: ByteBuffer, revocable: number[], isXhtml: boolean, protectsPage: boolean) {
    this.revocable = revocable;
    this.honoured = protectsPage ? PREFORMATTED | PHRASING : 0;
    this.buffer = buffer;
    this.isXhtml = isXhtml;
  }

  opened(element: OpenElement): void {
    const { parent } = element;
    const allowed = parent.depth === 0 || (parent.indents && parent.last !== AFTER_TEXT);
    element.indents = allowed && !this.has(element.markup, PREFORMATTED | PHRASING);
    element.mark = this.revocable.length;
  }

  beforeNode(parent: OpenElement, child: NameMarkup | null): void {
    if (!parent.indents || parent.depth === 0) return;
    if (parent.last === AFTER_TEXT || (child !== null && this.has(child, PHRASING))) this.beforeText(parent);
    else this.indent(parent.depth);
  }

  beforeText(parent: OpenElement): void {
    if (!parent.indents || parent.depth === 0) return;
    const { revocable } = this;
    parent.indents = false;
    for (let index = parent.mark; index < revocable.length; index += 2)
      this.buffer.cut(revocable[index], revocable[index + 1]);
    revocable.length = parent.mark;
  }

  beforeEnd(element: OpenElement): void {
    if (element.indents && element.last !== AFTER_TEXT) this.indent(element.depth - 1);
  }

  after(): number {
    return AFTER_NODE;
  }

  stateOf(parent: OpenElement): number {
    return parent.indents ? 1 : 0;
  }

  private has({ name, traits }: NameMarkup, trait: number): boolean {
    return (
      (traits & trait & this.honoured) !== 0 && (name.uri === XHTML_NAMESPACE || (this.isXhtml && name.uri === ""))
    );
  }

  private indent(level: number): void {
    const start = this.buffer.length;
    this.buffer.piece(INDENTS[Math.min(level, MAX_LEVEL)]);
    this.revocable.push(start, this.buffer.length);
  }
}

/** Values of `OpenElement.mark` in HTML, besides the offset of the line break before an only child. */
const ONE_CHILD = -1;
const SEVERAL_CHILDREN = -2;

/** Whether white space among an element's children never shows. */
function holdsHidden({ folded }: NameMarkup): boolean {
  return folded === "head" || folded === "html";
}

/** Puts line breaks around block elements. */
export class HtmlLayout implements Layout {
  private readonly buffer: ByteBuffer;
  private readonly protectsPage: boolean;

  constructor(buffer: ByteBuffer, protectsPage: boolean) {
    this.protectsPage = protectsPage;
    this.buffer = buffer;
  }

  opened(element: OpenElement): void {
    const { markup, parent } = element;
    element.preformatted = (parent.preformatted && this.protectsPage) || (markup.traits & PREFORMATTED) !== 0;
    element.indents = !element.preformatted && (markup.traits & UNBROKEN) === 0;
    element.mark = ONE_CHILD;
  }

  beforeNode(parent: OpenElement): void {
    if (!parent.indents || parent.depth === 0) return;
    if (parent.last !== AFTER_START_TAG) {
      parent.mark = SEVERAL_CHILDREN;
      if (parent.last === AFTER_BLOCK) this.buffer.byte(NEW_LINE);
    } else if (!parent.hasOneChild && this.isBlock(parent.markup, parent.parent.markup)) {
      parent.mark = this.buffer.length;
      this.buffer.byte(NEW_LINE);
    }
  }

  beforeText(parent: OpenElement): void {
    parent.mark = SEVERAL_CHILDREN;
  }

  beforeEnd(element: OpenElement): void {
    const { mark } = element;
    if (mark >= 0) this.buffer.cut(mark, mark + 1);
    else if (
      mark === SEVERAL_CHILDREN &&
      element.indents &&
      element.last !== AFTER_TEXT &&
      this.isBlock(element.markup, element.parent.markup)
    ) {
      this.buffer.byte(NEW_LINE);
    }
  }

  after(element: NameMarkup, parent: OpenElement): number {
    return this.isBlock(element, parent.markup) ? AFTER_BLOCK : AFTER_NODE;
  }

  stateOf({ preformatted, markup }: OpenElement): number {
    return (preformatted ? 1 : 0) + (holdsHidden(markup) ? 2 : 0);
  }

  private isBlock({ isBlock, traits }: NameMarkup, parent: NameMarkup): boolean {
    return isBlock && ((traits & HIDDEN) === 0 || !this.protectsPage || holdsHidden(parent));
  }
}
