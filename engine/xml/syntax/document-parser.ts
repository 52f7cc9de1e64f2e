import { unparsedEntitiesOf } from "../dtd/model.js";
import { readDoctype } from "../dtd/subset.js";
import type { ParseContext } from "../parse-context.js";
import { END, Scanner } from "../scanner/scanner.js";
import { readXmlDeclaration } from "../scanner/xml-declaration.js";
import type { XmlDocument } from "../tree.js";
import { TreeBuilder } from "../tree-builder.js";
import { ContentParser, readCommentOrInstruction } from "./content-parser.js";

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
  if (scanner.skip(/(?=<!doctype)/iy)) scanner.fail("XML writes DOCTYPE in capitals; if this is HTML, read it as HTML");
  if (scanner.sees("ï»¿"))
    scanner.fail("the file starts with a garbled byte-order mark; remove these three characters");
  scanner.expected("the root element");
}

/** Parses the context's source as an XML document. */
export function parseXmlSource(context: ParseContext): XmlDocument {
  const scanner = new Scanner(context.source);
  const builder = new TreeBuilder(context.source);
  const { version = "1.0", standalone } = readXmlDeclaration(scanner, "document");
  context.version = version;
  context.standalone = standalone;
  readMiscellany(scanner, builder, context);
  if (scanner.sees("<!DOCTYPE")) {
    readDoctype(scanner, context);
    builder.document.unparsedEntities = unparsedEntitiesOf(context.dtd);
    readMiscellany(scanner, builder, context);
  }
  if (!scanner.sees("<") || scanner.sees("<!")) refuseRoot(scanner);
  new ContentParser(builder, context, scanner).readRoot(scanner);
  readMiscellany(scanner, builder, context);
  if (scanner.sees("<") && scanner.seesName(scanner.pos + 1)) scanner.fail("a document can have only one root element");
  if (scanner.peek() !== END) scanner.expected("nothing more after the root element");
  return builder.finish();
}
