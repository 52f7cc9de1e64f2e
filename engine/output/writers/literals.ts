import type { Name } from "../../xml/names.js";
import type { NamespaceScope } from "../../xml/namespaces.js";
import { escaped, IN_ATTRIBUTE, IN_HTML_ATTRIBUTE, IN_TEXT, percentEncoded } from "../encoding/escape.js";
import { Piece } from "../encoding/piece.js";
import { holdsUri, isBooleanAttribute, markupOf, type NameMarkup } from "./name-markup.js";

/** Text of a stylesheet, which is not empty, escaped once. */
export class LiteralText {
  readonly text: string;
  readonly escaped: Piece;

  constructor(text: string) {
    this.text = text;
    this.escaped = new Piece(escaped(text, IN_TEXT));
  }
}

export interface ConstantAttribute {
  readonly name: Name;
  readonly value: string;
}

/** The part of a literal result element's start tag that never changes, escaped once. */
export class LiteralTag {
  readonly name: Name;
  readonly markup: NameMarkup;
  readonly namespaces: NamespaceScope | null;
  /** None of them needs a namespace declaration. */
  readonly attributes: readonly ConstantAttribute[];
  /** Whether the names of the attributes are ASCII, so that any encoding has them. */
  readonly isAscii: boolean;
  private xml: Piece | undefined = undefined;
  private html: Piece | undefined = undefined;

  constructor(name: Name, namespaces: NamespaceScope | null, attributes: readonly ConstantAttribute[]) {
    this.name = name;
    this.markup = markupOf(name);
    this.namespaces = namespaces;
    this.attributes = attributes;
    this.isAscii = attributes.every((item) => markupOf(item.name).isAscii);
  }

  /** The tag as far as its last attribute. */
  opening(isHtml: boolean): Piece {
    if (isHtml) this.html ??= this.written(true);
    else this.xml ??= this.written(false);
    return (isHtml ? this.html : this.xml) as Piece;
  }

  private written(isHtml: boolean): Piece {
    const attributes = this.attributes.map(({ name, value }) => {
      const markup = markupOf(name);
      if (!isHtml) return `${markup.open.text}${escaped(value, IN_ATTRIBUTE)}"`;
      if (isBooleanAttribute(markup)) return ` ${name.qualified}`;
      return `${markup.open.text}${escaped(holdsUri(this.markup, markup) ? percentEncoded(value) : value, IN_HTML_ATTRIBUTE)}"`;
    });
    return new Piece(this.markup.open.text + attributes.join(""));
  }
}
