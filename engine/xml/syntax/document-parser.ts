import { unparsedEntitiesOf } from "../dtd/model.js";
import { readDoctype } from "../dtd/subset.js";
import type { ParseContext } from "../parse-context.js";
import { describeLeadingText, documentStart } from "../scanner/leading-text.js";
import { END, type Scanner } from "../scanner/scanner.js";
import { readXmlDeclaration } from "../scanner/xml-declaration.js";
import type { XmlDocument } from "../tree.js";
import { TreeBuilder } from "../tree-builder.js";
import { ContentParser, readCommentOrInstruction } from "./content-parser.js";
import { ElementBuilder } from "./element-builder.js";

function readMiscellany(scanner: Scanner, builder: TreeBuilder, { work }: ParseContext): void {
  do {
    work.spend(1);
    scanner.skipSpace();
  } while (readCommentOrInstruction(scanner, builder) !== undefined);
}

function refuseRoot(scanner: Scanner): never {
  if (scanner.peek() === END)
    scanner.fail(scanner.text.trim() === "" ? "the document is empty" : "the document has no root element");
  if (scanner.sees("<!DOCTYPE")) scanner.fail("a document can have only one DOCTYPE");
  if (scanner.skip(/(?=<!doctype)/iy)) scanner.fail("XML writes DOCTYPE in capitals");
  scanner.expected("the root element");
}

function skipLeadingText(scanner: Scanner, context: ParseContext): void {
  const start = documentStart(scanner.text);
  if (start === 0) return;
  context.repair(describeLeadingText(scanner.text, start), "it is skipped", scanner, start);
  scanner.pos = start;
}

function skipTrailingText(scanner: Scanner, context: ParseContext): void {
  if (scanner.peek() === END) return;
  const isElement = scanner.sees("<") && scanner.seesName(scanner.pos + 1);
  const error = isElement
    ? "a document can have only one root element"
    : scanner.unexpected("nothing more after the root element");
  context.repair(error, "the rest is skipped", scanner, scanner.pos);
}

/** The general parser: it reads any XML document, validates, repairs, and says exactly what is wrong. */
export function parseXmlSource(context: ParseContext): XmlDocument {
  const scanner = context.scan(context.source);
  const builder = new TreeBuilder(context.source);
  skipLeadingText(scanner, context);
  context.declare(readXmlDeclaration(scanner, "document"));
  readMiscellany(scanner, builder, context);
  if (scanner.sees("<!DOCTYPE")) {
    readDoctype(scanner, context);
    builder.document.unparsedEntities = unparsedEntitiesOf(context.dtd);
    readMiscellany(scanner, builder, context);
  }
  if (!scanner.sees("<") || scanner.sees("<!")) refuseRoot(scanner);
  new ContentParser(builder, context, new ElementBuilder(builder, context)).readRoot(scanner);
  readMiscellany(scanner, builder, context);
  skipTrailingText(scanner, context);
  return builder.finish();
}
