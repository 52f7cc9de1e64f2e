import type { Name } from "../xml/names.js";
import type { NamespaceScope } from "../xml/namespaces.js";
import { stringValue, type XmlNode } from "../xml/tree.js";
import type { LiteralText } from "./encoding/literal-text.js";
import {
  END_TAG,
  type Literal,
  type LiteralAttribute,
  type LiteralElement,
  type LiteralTag,
} from "./writers/literals.js";

/** Text, or a node that stands for its string-value. The serializer can often copy a node's bytes from its source. */
export type TextSource = string | XmlNode;

export function textFrom(source: TextSource): string {
  return typeof source === "string" ? source : stringValue(source);
}

/** Takes a result as events in document order. Empty text is no event. */
export interface Output {
  /** How many elements are open. */
  readonly depth: number;
  /** Whether the result is XML for programs to read, as far as is known, and neither a page nor a temporary tree. */
  readonly isData: boolean;
  /** Declares the name's namespace and those of `namespaces`, unless they are in scope already. */
  startElement(name: Name, namespaces: NamespaceScope | null): void;
  startLiteral(tag: LiteralTag): void;
  literalElement(element: LiteralElement): void;
  /** Writes a whole element that has only constant attributes, and text. */
  textElement(tag: LiteralTag, content: TextSource): void;
  endElement(): void;
  /** Replaces an attribute of the same name. Returns false if there is no start tag left to add it to. */
  attribute(name: Name, value: TextSource): boolean;
  literalAttribute(attribute: LiteralAttribute): boolean;
  namespace(prefix: string, uri: string): boolean;
  text(value: string): void;
  literalText(text: LiteralText): void;
  /** Writes the string-value of a node. */
  textOf(node: XmlNode | null): void;
  /** Writes text with disable-output-escaping. */
  raw(value: TextSource): void;
  /**
   * An `xsl:comment` that is an empty element has no value. `isCode` says that the text is the stylesheet's own, and
   * is written as it stands. Other text is kept from ending a comment or an instruction in HTML.
   */
  comment(value?: string, isCode?: boolean): void;
  instruction(target: string, value: string, isCode?: boolean): void;
}

export function writeLiterals(literals: readonly Literal[], out: Output): void {
  for (let index = 0; index < literals.length; index++) {
    const literal = literals[index];
    if (literal === END_TAG) out.endElement();
    else if (literal.kind === "start") out.startLiteral(literal);
    else if (literal.kind === "text") out.literalText(literal);
    else if (literal.kind === "element") out.literalElement(literal);
    else if (literal.kind === "attribute") out.literalAttribute(literal);
  }
}

/** Does what `Output.textElement` does, by its three events. */
export function writeTextElement(tag: LiteralTag, content: TextSource, out: Output): void {
  out.startLiteral(tag);
  if (typeof content === "string") out.text(content);
  else out.textOf(content);
  out.endElement();
}
