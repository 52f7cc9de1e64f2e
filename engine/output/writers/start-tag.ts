import type { Encoding } from "../../encoding/index.js";
import type { Name } from "../../xml/names.js";
import type { NamespaceScope } from "../../xml/namespaces.js";
import type { ByteBuffer } from "../encoding/byte-buffer.js";
import { requireEncodable } from "../encoding/charset.js";
import { AS_IT_IS, IN_ATTRIBUTE, IN_HTML_ATTRIBUTE, percentEncoded } from "../encoding/escape.js";
import { AttributeList } from "../namespaces/attribute-list.js";
import { Bindings } from "../namespaces/bindings.js";
import type { LiteralTag } from "./literals.js";
import { holdsUri, isBooleanAttribute, markupOf, type NameMarkup } from "./name-markup.js";

const QUOTE = 34;

/** The start tag that is still open to attributes and namespaces. */
export class StartTag {
  readonly bindings = new Bindings();
  private readonly attributes = new AttributeList();
  /** Its constant attributes come before those in the list. */
  private literal: LiteralTag | null = null;
  private readonly encoding: Encoding;
  private readonly buffer: ByteBuffer;

  constructor(buffer: ByteBuffer, encoding: Encoding) {
    this.buffer = buffer;
    this.encoding = encoding;
  }

  begin(markup: NameMarkup, namespaces: NamespaceScope | null, literal: LiteralTag | null): void {
    this.bindings.enter(markup.name, namespaces);
    this.attributes.count = 0;
    this.literal = literal;
    if (!markup.isAscii) requireEncodable(markup.name.qualified, this.encoding, "a name");
    if (literal !== null && !literal.isAscii) this.unpack();
  }

  set(name: Name, value: string): void {
    if (this.literal !== null) {
      const constants = this.literal.attributes;
      for (let index = 0; index < constants.length; index++) if (constants[index].name.key === name.key) this.unpack();
    }
    if (!markupOf(name).isAscii) requireEncodable(name.qualified, this.encoding, "a name");
    this.attributes.set(name.uri === "" ? name : this.bindings.forAttribute(name), value);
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

  /** Writes the tag as far as its last attribute. */
  write(markup: NameMarkup, isHtml: boolean): void {
    const { bindings, buffer } = this;
    if (bindings.scope !== bindings.inherited) this.writeWithDeclarations(markup);
    else buffer.piece(this.literal === null ? markup.open : this.literal.opening(isHtml));
    if (this.attributes.count > 0) this.writeAttributes(markup, isHtml);
  }

  private writeAttributes(element: NameMarkup, isHtml: boolean): void {
    const { buffer } = this;
    const { names, values, count } = this.attributes;
    for (let index = 0; index < count; index++) {
      const markup = markupOf(names[index]);
      const value = values[index];
      if (isHtml && isBooleanAttribute(markup)) {
        buffer.text(` ${markup.name.qualified}`, AS_IT_IS);
        continue;
      }
      buffer.piece(markup.open);
      if (!isHtml) buffer.text(value, IN_ATTRIBUTE);
      else buffer.text(holdsUri(element, markup) ? percentEncoded(value) : value, IN_HTML_ATTRIBUTE);
      buffer.byte(QUOTE);
    }
  }

  private writeWithDeclarations(markup: NameMarkup): void {
    const { bindings, buffer } = this;
    const declared: NamespaceScope[] = [];
    for (let at = bindings.scope; at !== null && at !== bindings.inherited; at = at.outer) declared.push(at);
    buffer.piece(markup.open);
    for (const { prefix, uri } of declared.reverse()) {
      requireEncodable(prefix, this.encoding, "a name");
      buffer.ascii(prefix === "" ? " xmlns" : " xmlns:");
      buffer.text(prefix, AS_IT_IS);
      buffer.ascii('="');
      buffer.text(uri, IN_ATTRIBUTE);
      buffer.byte(QUOTE);
    }
    this.unpack();
  }

  /** Moves the constant attributes to the front of the list, where they can be replaced. */
  private unpack(): void {
    const { literal } = this;
    if (literal === null) return;
    this.literal = null;
    if (literal.attributes.length === 0) return;
    const later = this.all();
    this.attributes.count = 0;
    for (const { name, value } of literal.attributes) this.set(name, value);
    for (const [name, value] of later) this.attributes.set(name, value);
  }
}
