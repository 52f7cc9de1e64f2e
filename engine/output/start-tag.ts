import type { Encoding } from "../encoding/index.js";
import type { Name } from "../xml/names.js";
import type { NamespaceScope } from "../xml/namespaces.js";
import { AttributeList } from "./attribute-list.js";
import { htmlAttribute, xmlAttribute } from "./attribute-markup.js";
import { Bindings } from "./bindings.js";
import { requireEncodable } from "./charset.js";
import { escapeAttribute } from "./escape.js";
import type { LiteralTag } from "./literal-tag.js";
import { markupOf, type NameMarkup } from "./name-markup.js";

/** The start tag that is still open to attributes and namespaces. */
export class StartTag {
  readonly bindings = new Bindings();
  private readonly attributes = new AttributeList();
  /** Its constant attributes come before those in the list. */
  private literal: LiteralTag | null = null;
  private readonly encoding: Encoding;

  constructor(encoding: Encoding) {
    this.encoding = encoding;
  }

  begin(markup: NameMarkup, namespaces: NamespaceScope | null, literal: LiteralTag | null): void {
    this.bindings.enter(markup.name, namespaces);
    this.attributes.count = 0;
    this.literal = literal;
    if (!markup.isAscii) requireEncodable(markup.name.qualified, this.encoding, "a name");
    if (literal !== null && !literal.isAscii) this.unpack();
  }

  set(name: Name, value: string, isPlain: boolean): void {
    if (this.literal !== null) {
      const constants = this.literal.attributes;
      for (let index = 0; index < constants.length; index++) if (constants[index].name.key === name.key) this.unpack();
    }
    if (!markupOf(name).isAscii) requireEncodable(name.qualified, this.encoding, "a name");
    this.attributes.set(name.uri === "" ? name : this.bindings.forAttribute(name), value, isPlain);
  }

  /** The value of the attribute with a `Name.key`. */
  get(key: string): string | undefined {
    return this.attributes.get(key) ?? this.literal?.attributes.find(({ name }) => name.key === key)?.value;
  }

  /** Every attribute, for the rare tag that needs a close look. */
  all(): [Name, string][] {
    this.unpack();
    const { names, values, count } = this.attributes;
    return names.slice(0, count).map((name, index) => [name, values[index]]);
  }

  /** The tag with its closing `>`. */
  closed(markup: NameMarkup, isHtml: boolean): string {
    const { literal, bindings } = this;
    if (this.attributes.count > 0 || bindings.scope !== bindings.inherited) return `${this.unclosed(markup, isHtml)}>`;
    if (literal === null) return markup.start;
    return isHtml ? literal.html : literal.xml;
  }

  unclosed(markup: NameMarkup, isHtml: boolean): string {
    const { literal, bindings } = this;
    const { names, values, plain, count } = this.attributes;
    let tag = markup.open;
    if (bindings.scope !== bindings.inherited) tag += this.declarations();
    if (literal !== null) tag += isHtml ? literal.htmlAttributes : literal.xmlAttributes;
    for (let index = 0; index < count; index++) {
      tag += isHtml
        ? htmlAttribute(markup, names[index], values[index], plain[index])
        : xmlAttribute(names[index], values[index], plain[index]);
    }
    return tag;
  }

  private declarations(): string {
    let written = "";
    for (let at = this.bindings.scope; at !== null && at !== this.bindings.inherited; at = at.outer) {
      requireEncodable(at.prefix, this.encoding, "a name");
      written = ` xmlns${at.prefix && ":"}${at.prefix}="${escapeAttribute(at.uri)}"${written}`;
    }
    return written;
  }

  /** Moves the constant attributes to the front of the list, where they can be replaced. */
  private unpack(): void {
    const { literal } = this;
    if (literal === null) return;
    this.literal = null;
    const later = this.all();
    this.attributes.count = 0;
    for (const { name, value } of literal.attributes) this.set(name, value, false);
    for (const [name, value] of later) this.attributes.set(name, value, false);
  }
}
