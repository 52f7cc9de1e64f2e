import { encodeValidUtf8 } from "../../encoding/index.js";
import { EQUALS, EXCLAMATION, GREATER_THAN, HASH, LESS_THAN, QUESTION, SEMICOLON, SLASH } from "../characters.js";
import { readAttributeValue } from "../dtd/references.js";
import { HAS_REFERENCE, IN_ENTITY, IS_RESPELT } from "../learnt.js";
import { TEXT } from "../names.js";
import type { NodeSink } from "../node-sink.js";
import type { ParseContext } from "../parse-context.js";
import { END, Scanner } from "../scanner/scanner.js";
import { StartTag } from "../scanner/start-tag.js";
import { ContentParser, readCommentOrInstruction } from "../syntax/content-parser.js";
import type { ElementBuilder } from "../syntax/element-builder.js";
import { AS_WRITTEN, TableBuilder } from "../table/table-builder.js";
import { TreeBuilder } from "../tree-builder.js";
import { Utf8Source } from "../utf8-source.js";
import { ByteScanner } from "./byte-scanner.js";
import { commentOrInstructionEnd, endOf, NEEDS_DTD, notWellFormed, spaceEnd, tokenAt } from "./bytes.js";
import { PlainContent } from "./plain-content.js";

const BYTES_PER_COUNT = 1024;
const BYTES_PER_UNIT = 8;
/** A shorter external entity is not worth a scanner of its own, and is left to the general parser. */
const LONG_ENTITY = 1024;

/** Reads the elements, text and comments of one text in UTF-8: a document, or an external entity of it. */
export class Utf8Content {
  readonly scanner: ByteScanner;
  /** The same builder, if it makes a table. A table takes offsets in place of strings. */
  private readonly table: TableBuilder | null;
  private readonly plain: PlainContent | null;
  /** Tells `elements` which text an offset is in. */
  private readonly place: Scanner;
  private readonly tag = new StartTag();
  private entities: ContentParser | undefined = undefined;
  /** The offset up to which the work has been counted. */
  private counted = 0;

  constructor(
    source: Utf8Source,
    private readonly builder: NodeSink,
    private readonly context: ParseContext,
    private readonly elements: ElementBuilder,
    /** How many elements are open where this text begins. */
    private readonly outerDepth = 0,
  ) {
    const isTree = builder instanceof TreeBuilder;
    const { nesting, valueLength } = context.limits;
    this.scanner = new ByteScanner(source, nesting - outerDepth, valueLength);
    this.table = builder instanceof TableBuilder ? builder : null;
    this.plain = isTree ? new PlainContent(this.scanner, builder, elements.namespaces, context) : null;
    this.place = new Scanner(source, 0, "");
  }

  /** Reads the next token. If that opens an element, it reads to the element's end. */
  item(): void {
    const { scanner } = this;
    this.nextToken();
    while (scanner.depth > 0) {
      this.plain?.read();
      this.nextToken();
    }
  }

  /** Reads the comment or processing instruction that is next, if one is. */
  commentOrInstruction(): boolean {
    const { scanner } = this;
    this.countWork();
    const end = commentOrInstructionEnd(scanner.bytes, scanner.pos);
    return end > scanner.pos && readCommentOrInstruction(scanner.tokenUpTo(end), this.builder) !== undefined;
  }

  private nextToken(): void {
    const { bytes, pos: start } = this.scanner;
    if (bytes[start] !== LESS_THAN) this.text();
    else {
      const next = bytes[start + 1];
      if (next === SLASH) this.endTag();
      else if (next !== EXCLAMATION && next !== QUESTION) this.startTag();
      else if (tokenAt("<![CDATA[", bytes, start)) this.section();
      else if (!this.commentOrInstruction()) notWellFormed();
    }
    this.countWork();
  }

  /** Counting each token would cost more than reading it, so the work is counted by the bytes passed. */
  private countWork(): void {
    const passed = this.scanner.pos - this.counted;
    if (passed < BYTES_PER_COUNT) return;
    this.counted += passed;
    this.context.work.spend(passed / BYTES_PER_UNIT);
  }

  private text(): void {
    const { scanner, table } = this;
    const start = scanner.pos;
    scanner.text();
    const { pos: end, classes } = scanner;
    if (end === start) this.reference();
    else if (table !== null) table.writtenText(start, end, (classes & (HAS_REFERENCE | IS_RESPELT)) !== 0);
    else this.addText(start, start, end);
  }

  /** Adds the text that was passed last to a tree. In a CDATA section it starts after its node does. */
  private addText(offset: number, start: number, end: number): void {
    const { scanner } = this;
    const builder = this.builder as TreeBuilder;
    // Text at the top of an entity has no element by which to find that entity again.
    const spelling = scanner.depth === 0 ? 0 : scanner.spelling(end - start);
    if (!builder.unreadText(offset, spelling)) builder.text(scanner.decode(start, end), offset, spelling);
  }

  private reference(): void {
    const { scanner } = this;
    if (scanner.bytes[scanner.pos + 1] === HASH) notWellFormed();
    const reference = scanner.tokenUpTo(endOf(SEMICOLON, scanner.bytes, scanner.pos));
    this.entities ??= new ContentParser(this.builder, this.context, this.elements, this.externalEntity.bind(this));
    this.entities.readReference(reference, this.outerDepth + scanner.depth);
    if (reference.peek() !== END) notWellFormed();
  }

  /** A book may have all its chapters in external entities, so those are read in the fast way too. */
  private externalEntity({ source: { uri }, text, pos }: Scanner, depth: number): boolean {
    const { builder } = this;
    if (!(builder instanceof TreeBuilder) || text.length < LONG_ENTITY) return false;
    const source = new Utf8Source(uri, encodeValidUtf8(text));
    const content = new Utf8Content(source, builder, this.context, this.elements, depth);
    const { parent, lastChild, document } = builder;
    content.scanner.place = IN_ENTITY;
    content.scanner.pos = Buffer.byteLength(text.slice(0, pos));
    while (content.scanner.pos < source.size) content.item();
    for (let node = lastChild === null ? parent.firstChild : lastChild.next; node !== null; node = node.next) {
      if (node.kind !== TEXT && !document.origins?.has(node)) builder.registerOrigin(node, source);
    }
    return true;
  }

  private section(): void {
    const { scanner, table } = this;
    const start = scanner.pos;
    const textStart = start + "<![CDATA[".length;
    scanner.pos = textStart;
    scanner.sectionText();
    const textEnd = scanner.pos;
    scanner.pos += "]]>".length;
    if (table === null) this.addText(start, textStart, textEnd);
    else if (textEnd > textStart) table.writtenText(start, scanner.pos, true);
  }

  private startTag(): void {
    const { scanner, tag } = this;
    const start = scanner.pos++;
    const name = scanner.name();
    const nameEnd = scanner.pos;
    tag.clear();
    if (scanner.bytes[nameEnd] !== GREATER_THAN) this.attributes(name.text);
    const isOpen = scanner.endOfStartTag(start + 1, nameEnd);
    this.elements.start(name, tag, this.place, start);
    if (isOpen && scanner.depth === 1 && scanner.place === IN_ENTITY)
      this.builder.registerOrigin(this.builder.parent, scanner.source);
    if (!isOpen) this.elements.end();
  }

  private attributes(element: string): void {
    const { scanner, tag, context } = this;
    const { bytes } = scanner;
    // A table reads a value when it is asked for, unless a DTD, a namespace or an ID needs it now.
    const mayWait = this.table !== null && !context.dtd.attributeLists.has(element);
    for (;;) {
      const start = spaceEnd(bytes, scanner.pos);
      const isSpaced = start > scanner.pos;
      scanner.pos = start;
      if (bytes[start] === GREATER_THAN || bytes[start] === SLASH) return;
      const name = scanner.name();
      const equals = spaceEnd(bytes, scanner.pos);
      if (!isSpaced || bytes[equals] !== EQUALS || tag.has(name)) notWellFormed();
      scanner.pos = spaceEnd(bytes, equals + 1);
      tag.add(name, this.value(mayWait && name.declares === null && name.text !== "xml:id"), start);
      this.countWork();
    }
  }

  private value(mayWait: boolean): string {
    const { scanner } = this;
    const start = scanner.pos;
    scanner.value();
    const { pos: end, classes } = scanner;
    if ((classes & NEEDS_DTD) !== 0) return readAttributeValue(scanner.tokenUpTo(end, start), this.context);
    return mayWait ? AS_WRITTEN : scanner.decodedValue(start);
  }

  private endTag(): void {
    if (this.scanner.depth === 0) notWellFormed();
    this.scanner.endTag();
    this.elements.end();
  }
}
