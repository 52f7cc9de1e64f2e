// The fast way through a well-formed document. V8 reads a byte array several times as fast as a string, so tags and
// text are read here, from UTF-8. Everything rarer is handed to the general parser in ../syntax, a token at a time.
import { EXCLAMATION, GREATER_THAN, isSpace, LESS_THAN } from "../characters.js";
import { unparsedEntitiesOf } from "../dtd/model.js";
import { readDoctype } from "../dtd/subset.js";
import type { ParseContext } from "../parse-context.js";
import { END } from "../scanner/scanner.js";
import { readXmlDeclaration } from "../scanner/xml-declaration.js";
import { ElementBuilder } from "../syntax/element-builder.js";
import { TableBuilder } from "../table/table-builder.js";
import type { XmlDocument } from "../tree.js";
import { TreeBuilder } from "../tree-builder.js";
import type { Utf8Source } from "../utf8-source.js";
import { doctypeEnd, endOf, notWellFormed, tokenAt } from "./bytes.js";
import { Utf8Content } from "./utf8-content.js";

function readMiscellany(content: Utf8Content): void {
  do content.scanner.skipSpace();
  while (content.commentOrInstruction());
}

/** Throws an `XmlError` that does not say what is wrong, if anything is. */
export function parseUtf8Source(source: Utf8Source, context: ParseContext, layout: "tree" | "table"): XmlDocument {
  const builder = layout === "tree" ? new TreeBuilder(source) : new TableBuilder(source);
  const content = new Utf8Content(source, builder, context, new ElementBuilder(builder, context));
  const { scanner } = content;
  const { bytes } = scanner;
  if (tokenAt("<?xml", bytes, 0) && isSpace(bytes["<?xml".length])) {
    context.declare(readXmlDeclaration(scanner.tokenUpTo(endOf(GREATER_THAN, bytes, 0)), "document"));
  }
  readMiscellany(content);
  if (tokenAt("<!DOCTYPE", bytes, scanner.pos)) {
    const doctype = scanner.tokenUpTo(doctypeEnd(bytes, scanner.pos));
    readDoctype(doctype, context);
    if (doctype.peek() !== END) notWellFormed();
    builder.document.unparsedEntities = unparsedEntitiesOf(context.dtd);
    readMiscellany(content);
  }
  if (bytes[scanner.pos] !== LESS_THAN || bytes[scanner.pos + 1] === EXCLAMATION) notWellFormed();
  content.item();
  readMiscellany(content);
  if (scanner.pos < bytes.length) notWellFormed();
  return builder.finish();
}
