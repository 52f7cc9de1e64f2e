import { isSpace, joined } from "../../xml/characters.js";
import { unparsedEntitiesOf } from "../../xml/dtd/model.js";
import { nestingError } from "../../xml/limits.js";
import type { ParseContext } from "../../xml/parse-context.js";
import type { Scanner } from "../../xml/scanner/scanner.js";
import {
  attributesOf,
  documentElement,
  sourceOf,
  stringValue,
  type XmlDocument,
  type XmlNode,
} from "../../xml/tree.js";
import { TreeBuilder } from "../../xml/tree-builder.js";
import { type PlainAttribute, startPlainElement } from "../plain-element.js";
import { EMPTY_ELEMENTS, impliesEnd, REFERENCE_ATTRIBUTES } from "./docbook-rules.js";

/** Builds the tree of a DocBook SGML document from its tags, and supplies the end tags that it omits. */
export class DocBookTree {
  private readonly builder: TreeBuilder;
  private readonly context: ParseContext;
  private readonly names: string[] = [];
  /** The open element whose end tag has been seen further on, so that it is looked for only once. */
  private explicit: XmlNode | null = null;
  /** White space that is text only if more content follows it. */
  private space = "";
  /** IDs as they are written, by their lower case. */
  private readonly ids = new Map<string, string>();
  private readonly references: XmlNode[] = [];

  constructor(context: ParseContext) {
    this.context = context;
    this.builder = new TreeBuilder(context.source);
  }

  /** False if the element is an empty one, which is then ended too. */
  start(name: string, attributes: readonly PlainAttribute[], scanner: Scanner, start: number): boolean {
    const { builder, names } = this;
    const open = { names, endsExplicitly: () => this.endsExplicitly(scanner, start) };
    while (impliesEnd(name, open)) this.close();
    if (names.length === 0 && documentElement(builder.document) !== null) {
      scanner.fail("a document can have only one root element", start);
    }
    const { nesting } = this.context.limits;
    if (names.length >= nesting) throw nestingError(scanner.locate(start), nesting);
    const element = startPlainElement(this.settled(), name, attributes, scanner.offsetOf(start));
    if (scanner.source !== sourceOf(element)) builder.registerOrigin(element, scanner.source);
    names.push(name);
    this.noteIdentifiers(element);
    if (EMPTY_ELEMENTS.has(name)) this.close();
    return builder.parent === element;
  }

  /** Ends an element and all that is open inside it. With no name, the innermost. */
  end(name: string | undefined, scanner: Scanner, start: number): void {
    if (name !== undefined && EMPTY_ELEMENTS.has(name)) return;
    const depth = name === undefined ? this.names.length - 1 : this.names.lastIndexOf(name);
    if (depth < 0) scanner.fail(`</${name ?? ""}> ends an element that is not open`, start);
    while (this.names.length > depth + 1) this.close();
    // A line break just before an end tag, like one just after a start tag, is no text (ISO 8879, 7.6.1).
    this.builder.text(this.space.replace(/\n$/, ""));
    this.close();
  }

  text(text: string, scanner: Scanner, start: number): void {
    let end = text.length;
    while (end > 0 && isSpace(text.charCodeAt(end - 1))) end--;
    if (end > 0) {
      if (this.names.length === 0)
        scanner.fail("text cannot stand outside the root element", start + text.search(/[^ \t\n]/));
      this.settled().text(text.slice(0, end), scanner.offsetOf(start));
    }
    if (this.names.length > 0 && end < text.length) this.space = joined(this.space, text.slice(end));
  }

  /** The builder, once it has been given the white space before the next node. */
  settled(): TreeBuilder {
    this.builder.text(this.space);
    this.space = "";
    return this.builder;
  }

  finish(scanner: Scanner): XmlDocument {
    while (this.names.length > 0) this.close();
    const document = this.builder.finish();
    if (documentElement(document) === null) scanner.fail("the document has no root element");
    // SGML ignores the case of IDs and XPath does not, so references take the spelling of what they name.
    for (const reference of this.references) {
      reference.value = stringValue(reference).replace(/\S+/g, (id) => this.ids.get(id.toLowerCase()) ?? id);
    }
    document.unparsedEntities = unparsedEntitiesOf(this.context.dtd);
    return document;
  }

  /** White space before an omitted end tag only lays out the file. */
  private close(): void {
    this.space = "";
    this.names.pop();
    this.builder.endElement();
  }

  private noteIdentifiers(element: XmlNode): void {
    for (const attribute of attributesOf(element)) {
      if (REFERENCE_ATTRIBUTES.has(attribute.name.local)) this.references.push(attribute);
      if (attribute.key !== "@id") continue;
      const id = stringValue(attribute);
      this.builder.registerId(id, element);
      this.ids.set(id.toLowerCase(), id);
    }
  }

  private endsExplicitly({ text }: Scanner, from: number): boolean {
    const { parent } = this.builder;
    if (this.explicit === parent) return true;
    const nextTag = new RegExp(`<(/?)${parent.name.local}[\\s>]`, "gi");
    nextTag.lastIndex = from;
    const found = nextTag.exec(text);
    this.context.work.spend(((found?.index ?? text.length) - from) / 100);
    if (found?.[1] === "/") this.explicit = parent;
    return this.explicit === parent;
  }
}
