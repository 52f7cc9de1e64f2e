import type { Encoding } from "../../encoding/index.js";
import type { Name } from "../../xml/names.js";
import type { NamespaceScope } from "../../xml/namespaces.js";
import type { ByteBuffer } from "../encoding/byte-buffer.js";
import { requireEncodable } from "../encoding/charset.js";
import { IN_ATTRIBUTE, IN_HTML_ATTRIBUTE, IN_URI, UNESCAPED } from "../encoding/escape.js";
import type { NodeText } from "../encoding/node-text.js";
import { Piece } from "../encoding/piece.js";
import { AttributeList } from "../namespaces/attribute-list.js";
import { Bindings } from "../namespaces/bindings.js";
import { type TextSource, textFrom } from "../output.js";
import { LiteralAttribute, type LiteralTag } from "./literals.js";
import { holdsUri, isBooleanAttribute, markupOf, type NameMarkup } from "./name-markup.js";

const QUOTE = 34;
const DEFAULT_DECLARATION = new Piece(' xmlns="');
const PREFIX_DECLARATION = new Piece(" xmlns:");

type AttributeValue = TextSource | LiteralAttribute;

function isLiteral(value: AttributeValue): value is LiteralAttribute {
  return typeof value !== "string" && value.constructor === LiteralAttribute;
}

const textOf = (value: AttributeValue): string => (isLiteral(value) ? value.value : textFrom(value));

/** The start tag that is still open to attributes and namespaces. */
export class StartTag {
  readonly bindings = new Bindings();
  private readonly attributes = new AttributeList<AttributeValue>();
  /** Its constant attributes come before those in the list. */
  private literal: LiteralTag | null = null;
  private readonly encoding: Encoding;
  private readonly buffer: ByteBuffer;
  private readonly nodeText: NodeText;

  constructor(buffer: ByteBuffer, nodeText: NodeText, encoding: Encoding) {
    this.nodeText = nodeText;
    this.buffer = buffer;
    this.encoding = encoding;
  }

  begin(markup: NameMarkup, namespaces: NamespaceScope | null, literal: LiteralTag | null): void {
    this.bindings.enter(markup.name, namespaces);
    this.attributes.count = 0;
    this.literal = literal;
    if (!markup.isAscii) requireEncodable(markup.name.qualified, this.encoding, "a name");
  }

  set(name: Name, value: AttributeValue): void {
    if (this.constantNamed(name.key) !== undefined) this.unpack();
    if (name.uri === "") this.attributes.set(name, value);
    else this.attributes.set(this.bindings.forAttribute(name), isLiteral(value) ? value.value : value);
  }

  /** The value of the attribute with a `Name.key`. */
  get(key: string): string | undefined {
    const value = this.attributes.get(key) ?? this.constantNamed(key);
    return value === undefined ? undefined : textOf(value);
  }

  /** Whether an attribute has this local name, in any letter case. */
  has(folded: string): boolean {
    const { names, count } = this.attributes;
    for (let index = 0; index < count; index++) if (markupOf(names[index]).folded === folded) return true;
    return this.literal?.attributes.some(({ name }) => markupOf(name).folded === folded) ?? false;
  }

  /** Every attribute, for the rare tag that needs a close look. */
  all(): [Name, string][] {
    this.unpack();
    const { names, values, count } = this.attributes;
    return names.slice(0, count).map((name, index) => [name, textOf(values[index])]);
  }

  /** Writes the tag as far as its last attribute. */
  write(markup: NameMarkup, isHtml: boolean): void {
    const { bindings, literal, attributes } = this;
    const declares = bindings.scope !== bindings.inherited;
    if (declares || literal === null || !this.buffer.replay(isHtml ? literal.inHtml : literal.inXml)) {
      this.writeOpening(markup, isHtml, declares);
    }
    for (let index = 0; index < attributes.count; index++) {
      this.writeAttribute(markup, attributes.names[index], attributes.values[index], isHtml);
    }
  }

  private constantNamed(key: string): LiteralAttribute | undefined {
    if (this.literal === null) return undefined;
    const { attributes } = this.literal;
    for (let index = 0; index < attributes.length; index++)
      if (attributes[index].name.key === key) return attributes[index];
    return undefined;
  }

  /** Writes the name, the namespace declarations and the constant attributes. */
  private writeOpening(markup: NameMarkup, isHtml: boolean, declares: boolean): void {
    const { buffer, literal } = this;
    const start = buffer.length;
    buffer.piece(markup.open);
    if (declares) this.writeDeclarations();
    if (literal === null) return;
    for (const attribute of literal.attributes) this.writeAttribute(markup, attribute.name, attribute, isHtml);
    if (!declares) buffer.record(isHtml ? literal.inHtml : literal.inXml, start);
  }

  private writeDeclarations(): void {
    const { bindings, buffer } = this;
    const declared: NamespaceScope[] = [];
    for (let at = bindings.scope; at !== null && at !== bindings.inherited; at = at.outer) declared.push(at);
    for (const { prefix, uri } of declared.reverse()) {
      buffer.piece(prefix === "" ? DEFAULT_DECLARATION : PREFIX_DECLARATION);
      if (prefix !== "") {
        requireEncodable(prefix, this.encoding, "a name");
        buffer.text(prefix, UNESCAPED);
        buffer.text('="', UNESCAPED);
      }
      buffer.text(uri, IN_ATTRIBUTE);
      buffer.byte(QUOTE);
    }
  }

  private writeAttribute(element: NameMarkup, name: Name, value: AttributeValue, isHtml: boolean): void {
    const markup = markupOf(name);
    const escaping = !isHtml ? IN_ATTRIBUTE : holdsUri(element, markup) ? IN_URI : IN_HTML_ATTRIBUTE;
    if (!isLiteral(value)) {
      this.encodeAttribute(markup, value, escaping);
      return;
    }
    const { buffer } = this;
    const piece = escaping === IN_ATTRIBUTE ? value.inXml : escaping === IN_URI ? value.asUri : value.inHtml;
    if (buffer.replay(piece)) return;
    const start = buffer.length;
    this.encodeAttribute(markup, value, escaping);
    buffer.record(piece, start);
  }

  private encodeAttribute(markup: NameMarkup, value: AttributeValue, escaping: number): void {
    const { buffer } = this;
    if (!markup.isAscii) requireEncodable(markup.name.qualified, this.encoding, "a name");
    if (escaping !== IN_ATTRIBUTE && isBooleanAttribute(markup)) {
      buffer.text(` ${markup.name.qualified}`, UNESCAPED);
      return;
    }
    buffer.piece(markup.open);
    if (isLiteral(value)) buffer.text(value.value, escaping);
    else this.nodeText.writeNoted(value, escaping);
    buffer.byte(QUOTE);
  }

  /** Moves the constant attributes to the front of the list, where they can be replaced. */
  private unpack(): void {
    const { literal, attributes } = this;
    this.literal = null;
    if (literal === null || literal.attributes.length === 0) return;
    const names = attributes.names.slice(0, attributes.count);
    const values = attributes.values.slice(0, attributes.count);
    attributes.count = 0;
    for (const constant of literal.attributes) attributes.set(constant.name, constant);
    for (const [index, name] of names.entries()) attributes.set(name, values[index]);
  }
}
