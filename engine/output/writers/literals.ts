import type { Name } from "../../xml/names.js";
import type { NamespaceScope } from "../../xml/namespaces.js";
import type { LiteralText } from "../encoding/literal-text.js";
import { Piece } from "../encoding/piece.js";
import { isBooleanAttribute, markupOf, type NameMarkup, RAW_TEXT, STRUCTURE } from "./name-markup.js";
import type { Stencil } from "./stencil.js";

/** An attribute whose name and value are constant. */
export class LiteralAttribute {
  readonly kind = "attribute";
  readonly name: Name;
  readonly value: string;
  readonly inXml = new Piece();
  readonly inHtml = new Piece();
  /** In an element of HTML in which it holds an address. */
  readonly asUri = new Piece();

  constructor(name: Name, value: string) {
    this.name = name;
    this.value = value;
  }
}

/** The part of a literal result element's start tag that never changes. */
export class LiteralTag {
  readonly kind = "start";
  readonly name: Name;
  readonly markup: NameMarkup;
  readonly namespaces: NamespaceScope | null;
  /** None of them needs a namespace declaration. */
  readonly attributes: readonly LiteralAttribute[];
  /** Its content is known to be one element, so HTML needs no line break that would have to be taken back. */
  readonly hasOneChild: boolean;
  /** The tag as far as its last constant attribute, where it declares no namespace. */
  readonly inXml = new Piece();
  readonly inHtml = new Piece();

  constructor(
    name: Name,
    namespaces: NamespaceScope | null,
    attributes: readonly LiteralAttribute[],
    hasOneChild: boolean,
  ) {
    this.hasOneChild = hasOneChild && (markupOf(name).traits & STRUCTURE) === 0;
    this.name = name;
    this.markup = markupOf(name);
    this.namespaces = namespaces;
    this.attributes = attributes;
  }
}

/** The place of a value that is computed: that of the attribute with this name, or else text. */
export class Hole {
  readonly kind = "hole";
  readonly name: Name | null;

  constructor(name: Name | null) {
    this.name = name;
  }
}

/** Whether a tag can decide where the charset is declared. */
function placesCharset({ markup, attributes }: LiteralTag, content: readonly Literal[]): boolean {
  if ((markup.traits & STRUCTURE) === 0) return false;
  if (markup.folded !== "meta" || content.length > 0) return true;
  return attributes.some(({ name }) => ["http-equiv", "charset"].includes(markupOf(name).folded));
}

/** Whether each value of an element's own is written once, in its turn, and needs nothing but escaping. */
function hasPlainHoles({ markup, attributes }: LiteralTag, content: readonly Literal[]): boolean {
  const keys = new Set(attributes.map(({ name }) => name.key));
  return content.every((item) => {
    if (item.kind !== "hole" && item.kind !== "attribute") return true;
    if (item.name === null) return (markup.traits & RAW_TEXT) === 0;
    if (keys.has(item.name.key)) return false;
    keys.add(item.name.key);
    return item.kind === "attribute" || !isBooleanAttribute(markupOf(item.name));
  });
}

export function holesIn(literal: Literal): number {
  return literal.kind === "element" ? literal.holeCount : literal.kind === "hole" ? 1 : 0;
}

/** An element whose whole shape is constant. Only the values of its holes, if it has any, are computed. */
export class LiteralElement {
  readonly kind = "element";
  readonly tag: LiteralTag;
  readonly content: readonly Literal[];
  readonly holeCount: number;
  /** False if writing it does more than add bytes. Its children may still be copied. */
  isCopyable: boolean;
  /** Null until it has been written. */
  stencil: Stencil | null = null;

  constructor(tag: LiteralTag, content: readonly Literal[]) {
    this.tag = tag;
    this.content = content;
    this.holeCount = content.reduce((count, item) => count + holesIn(item), 0);
    this.isCopyable =
      !placesCharset(tag, content) &&
      content.every((item) => item.kind !== "element" || item.isCopyable) &&
      (this.holeCount === 0 || hasPlainHoles(tag, content));
  }
}

export const END_TAG = { kind: "end" } as const;

/** An event of the result that is known when the stylesheet is compiled. */
export type Literal = LiteralTag | LiteralAttribute | LiteralText | LiteralElement | Hole | typeof END_TAG;
