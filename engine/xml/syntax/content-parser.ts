import { AMPERSAND, EQUALS, EXCLAMATION, GREATER_THAN, LESS_THAN, QUESTION, SLASH } from "../characters.js";
import { readAttributeValue, readReference } from "../dtd/references.js";
import { Validator } from "../dtd/validator.js";
import { nestingError } from "../limits.js";
import type { NodeSink } from "../node-sink.js";
import type { ParseContext } from "../parse-context.js";
import { END, type Scanner } from "../scanner/scanner.js";
import { StartTag } from "../scanner/start-tag.js";
import { locationOf, type XmlNode } from "../tree.js";
import type { ElementBuilder } from "./element-builder.js";

function describe(element: XmlNode): string {
  return `<${element.name.qualified}> of line ${locationOf(element).line}`;
}

/** Reads an external entity that is referred to inside `depth` elements, or gives false and reads nothing. */
type EntityReader = (text: Scanner, depth: number) => boolean;

/** Reads the root element and all inside it. It loops over elements, and recurses only into entities. */
export class ContentParser {
  private readonly builder: NodeSink;
  private readonly context: ParseContext;
  private readonly elements: ElementBuilder;
  private readonly readExternal: EntityReader | undefined;
  private readonly validator: Validator | null;
  private readonly tag = new StartTag();
  /** The names of the open elements, up to `depth`. */
  private readonly openNames: string[] = [];
  private depth = 0;
  /** The depth at which the innermost external entity began. Nodes there are told their origin. */
  private externalDepth = -1;

  constructor(builder: NodeSink, context: ParseContext, elements: ElementBuilder, readExternal?: EntityReader) {
    this.builder = builder;
    this.context = context;
    this.elements = elements;
    this.readExternal = readExternal;
    this.validator = context.options.validate ? new Validator(context) : null;
  }

  readRoot(scanner: Scanner): void {
    this.startTag(scanner);
    this.content(scanner, 0);
  }

  /** Reads one reference, and all that it stands for, inside elements that another parser has opened. */
  readReference(scanner: Scanner, depth: number): void {
    this.depth = depth;
    this.reference(scanner);
  }

  /** Reads to the end of the root element, or of an entity that began at the depth `floor`. */
  private content(scanner: Scanner, floor: number): void {
    const { work } = this.context;
    while (this.depth > 0) {
      const start = scanner.pos;
      const code = scanner.peek();
      if (code === LESS_THAN) {
        const next = scanner.codeAt(scanner.pos + 1);
        if (next === SLASH) this.endTag(scanner, floor);
        else if (next === EXCLAMATION || next === QUESTION) this.otherMarkup(scanner);
        else this.startTag(scanner);
      } else if (code === AMPERSAND) this.reference(scanner);
      else if (code === END) break;
      else this.characterData(scanner);
      work.spend(1 + ((scanner.pos - start) >> 5));
    }
    if (this.depth > floor) scanner.fail(`the text ends, but ${describe(this.builder.parent)} is not closed`);
  }

  private characterData(scanner: Scanner): void {
    const offset = scanner.offsetOf(scanner.pos);
    const text = scanner.characterData();
    this.builder.text(text, offset);
    this.validator?.content(/[^ \t\n\r]/.test(text) ? "text" : "space", scanner.source, offset);
  }

  private startTag(scanner: Scanner): void {
    const { tag, validator } = this;
    const start = scanner.pos++;
    const name = scanner.tagName('an element name (a plain "<" is written "&lt;")');
    tag.clear();
    if (scanner.peek() !== GREATER_THAN) this.attributes(scanner);
    const isEmpty = scanner.peek() === SLASH;
    if (isEmpty) scanner.pos++;
    if (scanner.peek() !== GREATER_THAN) scanner.expected('">"');
    scanner.pos++;
    const { nesting } = this.context.limits;
    if (this.depth >= nesting) throw nestingError(scanner.locate(start), nesting);
    validator?.startElement(name.text, tag, scanner.source, scanner.offsetOf(start));
    this.elements.start(name, tag, scanner, start);
    if (this.depth === this.externalDepth) this.builder.registerOrigin(this.builder.parent, scanner.source);
    this.openNames[this.depth++] = name.text;
    if (isEmpty) this.close(scanner, start);
  }

  private attributes(scanner: Scanner): void {
    const { tag } = this;
    for (;;) {
      this.context.work.spend(1);
      const spaced = scanner.skipSpace();
      const code = scanner.peek();
      if (code === GREATER_THAN || code === SLASH) return;
      if (!spaced) scanner.expected('white space, ">" or "/>"');
      const start = scanner.pos;
      const name = scanner.tagName('an attribute name, ">" or "/>"');
      if (tag.has(name)) scanner.fail(`the attribute "${name.text}" is given twice`, start);
      scanner.skipSpace();
      if (scanner.peek() !== EQUALS) scanner.expected(`"=" and a value after "${name.text}"`);
      scanner.pos++;
      scanner.skipSpace();
      tag.add(name, readAttributeValue(scanner, this.context), scanner.offsetOf(start));
    }
  }

  private endTag(scanner: Scanner, floor: number): void {
    const start = scanner.pos;
    const open = this.openNames[this.depth - 1];
    scanner.pos += "</".length;
    if (this.depth === floor) scanner.fail("an entity cannot close an element that it did not open", start);
    if (scanner.sees(open) && scanner.codeAt(scanner.pos + open.length) === GREATER_THAN) {
      scanner.pos += open.length + 1;
    } else {
      const name = scanner.name("an element name");
      if (name !== open) scanner.fail(`</${name}> does not match ${describe(this.builder.parent)}`, start);
      scanner.skipSpace();
      scanner.expect(">");
    }
    this.close(scanner, start);
  }

  private close(scanner: Scanner, start: number): void {
    this.validator?.endElement(scanner.source, scanner.offsetOf(start));
    this.elements.end();
    this.depth--;
  }

  private otherMarkup(scanner: Scanner): void {
    const start = scanner.pos;
    const offset = scanner.offsetOf(start);
    if (scanner.accept("<![CDATA[")) {
      this.builder.text(scanner.until("]]>", "CDATA section", start), offset);
      this.validator?.content("text", scanner.source, offset);
      return;
    }
    const node = readCommentOrInstruction(scanner, this.builder) ?? scanner.fail('expected "<!--" or "<![CDATA["');
    if (this.depth === this.externalDepth) this.builder.registerOrigin(node, scanner.source);
    this.validator?.content("markup", scanner.source, offset);
  }

  private reference(scanner: Scanner): void {
    const { context, externalDepth } = this;
    const start = scanner.pos;
    const offset = scanner.offsetOf(start);
    const entity = readReference(scanner, context);
    this.validator?.content(typeof entity === "string" ? "text" : "markup", scanner.source, offset);
    if (typeof entity === "string") {
      this.builder.text(entity, offset);
      return;
    }
    const isExternal = typeof entity.content !== "string";
    if (isExternal) this.externalDepth = this.depth;
    const inner = context.enter(entity, scanner, start);
    if (inner !== null) {
      if (!isExternal || !this.readExternal?.(inner, this.depth)) this.content(inner, this.depth);
      context.leave();
    }
    this.externalDepth = externalDepth;
  }
}

/** Adds the comment or processing instruction that is next, if one is. */
export function readCommentOrInstruction(scanner: Scanner, builder: NodeSink): XmlNode | undefined {
  const offset = scanner.offsetOf(scanner.pos);
  if (scanner.sees("<!--")) return builder.comment(scanner.comment(), offset);
  if (!scanner.sees("<?")) return undefined;
  const { target, value } = scanner.instruction();
  return builder.instruction(target, value, offset);
}
