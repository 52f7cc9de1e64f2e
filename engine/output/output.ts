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
  /** The values of its holes are those from `first` on. */
  literalElement(element: LiteralElement, values: readonly TextSource[], first: number): void;
  endElement(): void;
  /** Replaces an attribute of the same name. Returns false if there is no start tag left to add it to. */
  attribute(name: Name, value: TextSource): boolean;
  literalAttribute(attribute: LiteralAttribute): boolean;
  namespace(prefix: string, uri: string): boolean;
  text(value: TextSource): void;
  literalText(text: LiteralText): void;
  /** Writes text with disable-output-escaping. */
  raw(value: TextSource): void;
  /**
   * An `xsl:comment` that is an empty element has no value. `isCode` says that the text is the stylesheet's own, and
   * is written as it stands. Other text is kept from ending a comment or an instruction in HTML.
   */
  comment(value?: string, isCode?: boolean): void;
  instruction(target: string, value: string, isCode?: boolean): void;
}

const NO_VALUES: readonly TextSource[] = [];

/** The values of the holes are those from `first` on. */
export function writeLiterals(literals: readonly Literal[], out: Output, values = NO_VALUES, first = 0): void {
  for (let index = 0, next = first; index < literals.length; index++) {
    const literal = literals[index];
    if (literal === END_TAG) out.endElement();
    else if (literal.kind === "start") out.startLiteral(literal);
    else if (literal.kind === "text") out.literalText(literal);
    else if (literal.kind === "attribute") out.literalAttribute(literal);
    else if (literal.kind === "element") {
      out.literalElement(literal, values, next);
      next += literal.holeCount;
    } else if (literal.kind === "hole") {
      if (literal.name === null) out.text(values[next++]);
      else out.attribute(literal.name, values[next++]);
    }
  }
}
