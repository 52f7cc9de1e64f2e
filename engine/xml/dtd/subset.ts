import { isXmlCharacter, SPACE } from "../characters.js";
import type { ParseContext } from "../parse-context.js";
import { END, type Scanner } from "../scanner/scanner.js";
import { readAttributeList } from "./attribute-list.js";
import { readContentSpec } from "./content-spec.js";
import type { Declaration } from "./model.js";
import { DtdReader } from "./reader.js";

const SPACE_AND_COMMENTS = /[ \t\n]*(?:<!--[^-]*(?:-[^-]+){0,64}-->[ \t\n]*){0,64}/y;
const PLAIN_ENTITY = /<!ENTITY[ \t\n]+(%[ \t\n]+)?([A-Za-z][-.:\w]*)[ \t\n]+"(?:([^"%&]{0,999})|&#x([\dA-F]{4});)">/y;
const SWITCHED_SECTION = /<!\[ *%([A-Za-z][-.:\w]*); *\[/y;

function readEntity(reader: DtdReader, place: Declaration): void {
  reader.requireSpace();
  const isParameter = reader.scanner.accept("%");
  if (isParameter) reader.requireSpace();
  const name = reader.scanner.name("an entity name");
  reader.requireSpace();
  const content = reader.scanner.seesQuote()
    ? reader.entityValue()
    : (reader.externalId() ?? reader.scanner.expected("a value in quotes, SYSTEM or PUBLIC"));
  let notation: string | undefined;
  if (typeof content !== "string") {
    if (content.systemId?.includes("#")) reader.scanner.fail("an entity's address cannot have a #fragment");
    if (!isParameter && reader.skipSpace() && reader.scanner.accept("NDATA")) notation = reader.nextName("a notation");
  }
  reader.context.dtd.declareEntity(place, isParameter ? "%" : "&", name, content, notation);
}

function readElement(reader: DtdReader, { source, offset }: Declaration): void {
  const name = reader.nextName("an element name");
  reader.requireSpace();
  reader.context.dtd.elements.push({ source, offset, name, content: readContentSpec(reader) });
}

function readNotation(reader: DtdReader, { source, offset }: Declaration): void {
  const name = reader.nextName("a notation name");
  reader.requireSpace();
  if (reader.externalId(false) === undefined) reader.scanner.expected("SYSTEM or PUBLIC");
  reader.context.dtd.notations.push({ source, offset, name });
}

function readDeclaration(reader: DtdReader): void {
  const { scanner } = reader;
  const place = { source: scanner.source, offset: scanner.offsetOf(scanner.pos) };
  if (scanner.accept("<!ENTITY")) readEntity(reader, place);
  else if (scanner.accept("<!ATTLIST")) readAttributeList(reader);
  else if (scanner.accept("<!ELEMENT")) readElement(reader, place);
  else if (scanner.accept("<!NOTATION")) readNotation(reader, place);
  else
    scanner.expected(`<!ENTITY, <!ELEMENT, <!ATTLIST${reader.inDocument ? ', <!NOTATION or "]"' : " or <!NOTATION"}`);
  reader.close(">", scanner);
}

/** Reads the head of a conditional section. If that says IGNORE, it skips the rest too and gives false. */
function openSection(reader: DtdReader): boolean {
  const opener = reader.scanner;
  const start = opener.pos;
  if (reader.inDocument) opener.fail("only an external DTD can have conditional sections");
  opener.expect("<![");
  reader.skipSpace();
  const included = reader.scanner.accept("INCLUDE");
  if (!included && !reader.scanner.accept("IGNORE")) reader.scanner.expected("INCLUDE or IGNORE");
  reader.close("[", opener);
  if (!included) opener.skipSection(start);
  return included;
}

function readPlainEntity({ scanner, context }: DtdReader): boolean {
  const found = scanner.ahead(PLAIN_ENTITY);
  if (found === null) return false;
  const code = found[4] === undefined ? SPACE : Number.parseInt(found[4], 16);
  if (!isXmlCharacter(code)) return false;
  const place = { source: scanner.source, offset: scanner.offsetOf(scanner.pos) };
  context.dtd.declareEntity(place, found[1] ? "%" : "&", found[2], found[3] ?? String.fromCharCode(code));
  scanner.pos += found[0].length;
  return true;
}

function openSwitchedSection({ scanner, context, inDocument }: DtdReader): boolean {
  const found = inDocument ? null : scanner.ahead(SWITCHED_SECTION);
  if (found === null || context.dtd.parameterEntities.get(found[1])?.content !== "INCLUDE") return false;
  scanner.pos += found[0].length;
  return true;
}

/** Reads declarations to the end of an external subset, or up to the "]" of the internal one. */
export function readSubset(subset: Scanner, context: ParseContext): void {
  const reader = new DtdReader(subset, context);
  const sections: Scanner[] = [];
  for (;;) {
    reader.countPart();
    // Most of a public DTD is comments, entities with a plain value, and the sections that those switch on. Taking
    // each of them in one step saves a tenth of the time.
    const current = reader.scanner;
    current.skip(SPACE_AND_COMMENTS);
    if (readPlainEntity(reader)) continue;
    if (openSwitchedSection(reader)) sections.push(current);
    else if (sections.at(-1) === current && current.accept("]]>")) sections.pop();
    else if (!readPart(reader, sections)) break;
  }
  if (sections.length > 0) subset.expected('"]]>" to close a conditional section');
}

/** Reads whatever is next in a subset, or gives false at its end. `sections` has the text that opened each section. */
function readPart(reader: DtdReader, sections: Scanner[]): boolean {
  reader.skipSpace(true);
  const { scanner } = reader;
  if (reader.inDocument ? scanner.sees("]") : scanner.peek() === END) return false;
  if (scanner.sees("<!--")) scanner.comment();
  else if (scanner.sees("<![")) {
    if (openSection(reader)) sections.push(scanner);
  } else if (scanner.sees("<?")) scanner.instruction();
  else if (sections.length > 0 && scanner.sees("]]>")) reader.close("]]>", sections.pop() as Scanner);
  else readDeclaration(reader);
  return true;
}

/** Reads `<!DOCTYPE ...>` and the subsets that it holds and names. */
export function readDoctype(scanner: Scanner, context: ParseContext): void {
  const { dtd, options } = context;
  const start = scanner.pos;
  scanner.expect("<!DOCTYPE");
  scanner.skipSpace();
  dtd.rootName = scanner.name("the name of the root element");
  scanner.skipSpace();
  const id = new DtdReader(scanner, context).externalId();
  dtd.hasIndirectParts = id !== undefined;
  scanner.skipSpace();
  if (scanner.accept("[")) {
    readSubset(scanner, context);
    scanner.expect("]");
    scanner.skipSpace();
  }
  scanner.expect(">");
  if (id === undefined) return;
  const wanted =
    options.validate || (options.loadDtd !== false && !options.untrusted && id.systemId !== "about:legacy-compat");
  const external = wanted ? context.openExternal(id, "the DTD", scanner, start) : null;
  if (external === null) context.forgo(id);
  else readSubset(external, context);
}
