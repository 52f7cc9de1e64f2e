import type { Name } from "../../xml/names.js";
import type { NamespaceScope } from "../../xml/namespaces.js";
import type { LiteralText } from "../encoding/literal-text.js";
import { Piece } from "../encoding/piece.js";
import { markupOf, type NameMarkup, STRUCTURE } from "./name-markup.js";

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

/** What the bytes of a constant element depend on. */
export interface Surroundings {
  readonly format: object;
  readonly isHtml: boolean;
  readonly layoutState: number;
  readonly namespaces: string;
}

/** Whether a tag can decide where the charset is declared. */
function placesCharset({ markup, attributes }: LiteralTag, content: readonly Literal[]): boolean {
  if ((markup.traits & STRUCTURE) === 0) return false;
  if (markup.folded !== "meta" || content.length > 0) return true;
  return attributes.some(({ name }) => ["http-equiv", "charset"].includes(markupOf(name).folded));
}

/** An element that is constant with all its content. Menus, headers and icons are written as one copy of bytes. */
export class LiteralElement {
  readonly kind = "element";
  readonly tag: LiteralTag;
  readonly content: readonly Literal[];
  readonly piece = new Piece();
  /** False if writing it does more than add bytes. Its children may still be copied. */
  isCopyable: boolean;
  /** Where the piece was recorded, or null until it is. */
  recordedIn: Surroundings | null = null;
  /** What it leaves as the `last` of its parent. */
  last = 0;

  constructor(tag: LiteralTag, content: readonly Literal[]) {
    this.tag = tag;
    this.content = content;
    this.isCopyable =
      !placesCharset(tag, content) && content.every((item) => item.kind !== "element" || item.isCopyable);
  }
}

export const END_TAG = { kind: "end" } as const;

/** An event of the result that is known when the stylesheet is compiled. */
export type Literal = LiteralTag | LiteralAttribute | LiteralText | LiteralElement | typeof END_TAG;
