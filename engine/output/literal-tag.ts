import type { Name } from "../xml/names.js";
import type { NamespaceScope } from "../xml/namespaces.js";
import { htmlAttribute, xmlAttribute } from "./attribute-markup.js";
import { markupOf, type NameMarkup } from "./name-markup.js";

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
  /** The whole start tag, for when nothing is added to it. */
  readonly xml: string;
  readonly html: string;
  readonly xmlAttributes: string;
  readonly htmlAttributes: string;
  readonly isAscii: boolean;

  constructor(name: Name, namespaces: NamespaceScope | null, attributes: readonly ConstantAttribute[]) {
    const markup = markupOf(name);
    this.name = name;
    this.markup = markup;
    this.namespaces = namespaces;
    this.attributes = attributes;
    // Joining gives flat strings, which are quicker to copy than the ropes that + makes.
    this.xmlAttributes = attributes.map((item) => xmlAttribute(item.name, item.value, false)).join("");
    this.htmlAttributes = attributes.map((item) => htmlAttribute(markup, item.name, item.value, false)).join("");
    this.xml = [markup.open, this.xmlAttributes, ">"].join("");
    this.html = [markup.open, this.htmlAttributes, ">"].join("");
    this.isAscii = attributes.every((item) => markupOf(item.name).isAscii);
  }
}
