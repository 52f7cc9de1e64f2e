// The fast way through a well-formed document. V8 reads a byte array several times as fast as a string, so tags and
// text are read here, from UTF-8. Everything rarer is handed to the general parser in ../syntax, a token at a time.
import {
  EQUALS,
  EXCLAMATION,
  GREATER_THAN,
  HASH,
  isSpace,
  LESS_THAN,
  QUESTION,
  SEMICOLON,
  SLASH,
} from "../characters.js";
import { unparsedEntitiesOf } from "../dtd/model.js";
import { readAttributeValue } from "../dtd/references.js";
import { readDoctype } from "../dtd/subset.js";
import type { NodeSink } from "../node-sink.js";
import type { ParseContext } from "../parse-context.js";
import { END, Scanner } from "../scanner/scanner.js";
import { StartTag } from "../scanner/start-tag.js";
import { readXmlDeclaration } from "../scanner/xml-declaration.js";
import { ContentParser, readCommentOrInstruction } from "../syntax/content-parser.js";
import { ElementBuilder } from "../syntax/element-builder.js";
import { AS_WRITTEN, TableBuilder } from "../table/table-builder.js";
import type { XmlDocument } from "../tree.js";
import { TreeBuilder } from "../tree-builder.js";
import type { Utf8Source } from "../utf8-source.js";
import { ByteScanner } from "./byte-scanner.js";
import {
  commentOrInstructionEnd,
  doctypeEnd,
  endOf,
  HAS_REFERENCE,
  HAS_RETURN,
  NEEDS_DTD,
  notWellFormed,
  spaceEnd,
  tokenAt,
} from "./bytes.js";
import { PlainContent } from "./plain-content.js";

/** This declaration says nothing that the parser needs, and taking it apart is a noticeable share of a tiny document. */
const USUAL_DECLARATION = /^<\?xml version="1\.0"(?: encoding="[A-Za-z][-.\w]*")?\?>$/;

const BYTES_PER_COUNT = 1024;
const BYTES_PER_UNIT = 8;

export class Utf8Parser {
  private readonly context: ParseContext;
  private readonly scanner: ByteScanner;
  private readonly builder: NodeSink;
  /** The same builder, if it makes a table. A table takes offsets in place of strings. */
  private readonly table: TableBuilder | null;
  private readonly plain: PlainContent | null;
  private readonly elements: ElementBuilder;
  private readonly entities: ContentParser;
  /** Tells `elements` which text an offset is in. */
  private readonly place: Scanner;
  private readonly tag = new StartTag();
  /** The offset up to which the work has been counted. */
  private counted = 0;

  constructor(source: Utf8Source, context: ParseContext, layout: "tree" | "table") {
    this.context = context;
    this.scanner = new ByteScanner(source, context.limits, layout === "tree");
    const builder = layout === "tree" ? new TreeBuilder(source) : new TableBuilder(source);
    this.builder = builder;
    this.table = builder instanceof TableBuilder ? builder : null;
    this.place = new Scanner(source, 0, "");
    this.elements = new ElementBuilder(this.builder, context, this.place);
    this.entities = new ContentParser(this.builder, context, this.elements);
    this.plain =
      builder instanceof TreeBuilder
        ? new PlainContent(this.scanner, builder, this.elements.namespaces, context)
        : null;
  }

  /** Throws an `XmlError` that does not say what is wrong, if anything is. */
  parse(): XmlDocument {
    const { scanner, context, builder } = this;
    const { bytes } = scanner;
    this.xmlDeclaration();
    this.miscellany();
    if (tokenAt("<!DOCTYPE", bytes, scanner.pos)) {
      const doctype = scanner.tokenUpTo(doctypeEnd(bytes, scanner.pos));
      readDoctype(doctype, context);
      if (doctype.peek() !== END) notWellFormed();
      builder.document.unparsedEntities = unparsedEntitiesOf(context.dtd);
      this.miscellany();
    }
    if (bytes[scanner.pos] !== LESS_THAN) notWellFormed();
    this.startTag();
    while (scanner.depth > 0) {
      this.plain?.read();
      this.nextToken();
      this.countWork();
    }
    this.miscellany();
    if (scanner.pos < bytes.length) notWellFormed();
    return builder.finish();
  }

  private xmlDeclaration(): void {
    const { scanner } = this;
    const { bytes } = scanner;
    if (!tokenAt("<?xml", bytes, 0) || !isSpace(bytes["<?xml".length])) return;
    const end = endOf(GREATER_THAN, bytes, 0);
    if (USUAL_DECLARATION.test(scanner.decode(0, end))) scanner.pos = end;
    else this.context.declare(readXmlDeclaration(scanner.tokenUpTo(end), "document"));
  }

  private miscellany(): void {
    const { scanner } = this;
    do {
      this.countWork();
      scanner.pos = spaceEnd(scanner.bytes, scanner.pos);
    } while (this.commentOrInstruction());
  }

  private commentOrInstruction(): boolean {
    const { scanner } = this;
    const end = commentOrInstructionEnd(scanner.bytes, scanner.pos);
    return end > scanner.pos && readCommentOrInstruction(scanner.tokenUpTo(end), this.builder) !== undefined;
  }

  private nextToken(): void {
    const { scanner } = this;
    const { bytes, pos: start } = scanner;
    if (bytes[start] !== LESS_THAN) this.text();
    else {
      const next = bytes[start + 1];
      if (next === SLASH) this.endTag();
      else if (next !== EXCLAMATION && next !== QUESTION) this.startTag();
      else if (tokenAt("<![CDATA[", bytes, start)) this.section();
      else if (!this.commentOrInstruction()) notWellFormed();
    }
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
    else if (table !== null) table.writtenText(start, end, (classes & (HAS_REFERENCE | HAS_RETURN)) !== 0);
    else this.builder.text(scanner.decode(start, end), start);
  }

  private reference(): void {
    const { scanner } = this;
    if (scanner.bytes[scanner.pos + 1] === HASH) notWellFormed();
    const reference = scanner.tokenUpTo(endOf(SEMICOLON, scanner.bytes, scanner.pos));
    this.entities.readReference(reference, scanner.depth);
    if (reference.peek() !== END) notWellFormed();
  }

  private section(): void {
    const { scanner, table } = this;
    const start = scanner.pos;
    const textStart = start + "<![CDATA[".length;
    scanner.pos = textStart;
    scanner.sectionText();
    const textEnd = scanner.pos;
    scanner.pos += "]]>".length;
    if (table === null) this.builder.text(scanner.decode(textStart, textEnd), start);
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
    this.scanner.endTag();
    this.elements.end();
  }
}
