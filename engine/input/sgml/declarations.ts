import { takeMemory } from "../../memory.js";
import { joined } from "../../xml/characters.js";
import { declaresIsoEntities } from "../../xml/dtd/html-entities.js";
import type { Entity, ExternalId } from "../../xml/dtd/model.js";
import type { ParseContext } from "../../xml/parse-context.js";
import { END, type Scanner } from "../../xml/scanner/scanner.js";
import { NAME, readComment, skipSeparators, take, takeCharacter, takeName, takeReference } from "./tokens.js";

const BYTES_PER_ENTITY = 300;
const PLAIN_VALUE = /[^%&"']+/y;
const PARAMETER = /(?:[^\s"'>-]|-(?!-)){1,1000}/y;

/** Reads with `read` the text of the parameter entity whose reference is next. */
function inParameterEntity(scanner: Scanner, context: ParseContext, read: (inner: Scanner) => void): void {
  const start = scanner.pos;
  const name = takeReference(scanner) ?? scanner.expected("the name of a parameter entity");
  const entity = context.dtd.parameterEntities.get(name);
  if (entity === undefined) context.undeclared(`%${name};`, scanner, start);
  if (entity === undefined || (typeof entity.content !== "string" && declaresIsoEntities(entity.content.publicId)))
    return;
  const inner = context.enter(entity, scanner, start);
  if (inner === null) return;
  read(inner);
  context.leave();
}

/** Reads the head of a marked section, `<![ %draft; [`, and gives the keyword that rules it. */
export function openMarkedSection(scanner: Scanner, context: ParseContext): "ignore" | "cdata" | "rcdata" | "include" {
  const keywords = new Set<string>();
  const readKeywords = (from: Scanner): void => {
    for (skipSeparators(from); from.peek() !== END && !from.sees("["); skipSeparators(from)) {
      if (from.sees("%")) inParameterEntity(from, context, readKeywords);
      else keywords.add(takeName(from) ?? from.expected("INCLUDE, IGNORE or CDATA"));
    }
  };
  scanner.expect("<![");
  readKeywords(scanner);
  scanner.expect("[");
  return (["ignore", "cdata", "rcdata"] as const).find((keyword) => keywords.has(keyword)) ?? "include";
}

function readParameterText(scanner: Scanner, terminator: number, context: ParseContext): string {
  const opening = scanner.pos - 1;
  let value = "";
  while (scanner.peek() !== terminator) {
    if (scanner.peek() === END) scanner.fail("this value's quote is never closed", opening);
    if (scanner.skip(/(?=%[A-Za-z])/y)) {
      inParameterEntity(scanner, context, (inner) => {
        value = joined(value, readParameterText(inner, END, context));
      });
    } else value = joined(value, take(scanner, PLAIN_VALUE) ?? takeCharacter(scanner) ?? scanner.text[scanner.pos++]);
    context.work.spend(1);
    scanner.bounded(value, opening);
  }
  scanner.pos++;
  return value;
}

/** What follows the keyword SYSTEM or PUBLIC. SGML lets either leave out the address. */
function readExternalId(scanner: Scanner, keyword: string): ExternalId {
  skipSeparators(scanner);
  const publicId =
    keyword === "public" ? scanner.literal("a public identifier").trim().replace(/\s+/g, " ") : undefined;
  skipSeparators(scanner);
  return {
    publicId,
    systemId: scanner.seesQuote() ? scanner.literal("an address") : undefined,
    base: scanner.source.uri,
  };
}

/** Passes the rest of a declaration. */
function closeDeclaration(scanner: Scanner): void {
  for (skipSeparators(scanner); !scanner.accept(">"); skipSeparators(scanner)) {
    if (scanner.seesQuote()) scanner.literal("a value");
    else if (!scanner.skip(PARAMETER)) scanner.expected('">"');
  }
}

/** Undefined for a declaration that is better ignored. */
function readEntityContent(scanner: Scanner, context: ParseContext): Pick<Entity, "content" | "notation"> | undefined {
  const keyword = takeName(scanner);
  skipSeparators(scanner);
  if (keyword === "system" || keyword === "public") {
    const content = readExternalId(scanner, keyword);
    skipSeparators(scanner);
    const type = takeName(scanner);
    return { content, notation: type?.endsWith("data") ? type : undefined };
  }
  if (!scanner.seesQuote()) scanner.expected("a value in quotes, SYSTEM or PUBLIC");
  const text = readParameterText(scanner, scanner.codeAt(scanner.pos++), context);
  if (keyword === "pi") return { content: `<?${text}>` };
  // The sets of ISO give a character only its name in brackets. The built-in entity is the better one.
  if (keyword === "sdata" && /^\[[\w.]+ *]$/.test(text)) return undefined;
  return { content: keyword === undefined ? text : text.replaceAll("&", "&#38;").replaceAll("<", "&#60;") };
}

function readEntity(scanner: Scanner, context: ParseContext): void {
  const place = { source: scanner.source, offset: scanner.offsetOf(scanner.pos) };
  skipSeparators(scanner);
  const isParameter = scanner.accept("%");
  skipSeparators(scanner);
  const name = take(scanner, NAME) ?? scanner.expected("an entity name");
  skipSeparators(scanner);
  const definition = readEntityContent(scanner, context);
  const table = isParameter ? context.dtd.parameterEntities : context.dtd.entities;
  if (table.has(name) || definition === undefined) return;
  takeMemory(BYTES_PER_ENTITY);
  table.set(name, { ...place, reference: `${isParameter ? "%" : "&"}${name};`, ...definition });
}

/** Reads the entities of a subset, up to its end or its "]". Other declarations are passed over. */
function readSubset(scanner: Scanner, context: ParseContext): void {
  let sections = 0;
  for (scanner.skipSpace(); scanner.peek() !== END; scanner.skipSpace()) {
    const start = scanner.pos;
    context.work.spend(1);
    if (sections > 0 && scanner.accept("]]>")) sections--;
    else if (scanner.sees("]")) return;
    else if (scanner.sees("%")) inParameterEntity(scanner, context, (inner) => readSubset(inner, context));
    else if (scanner.sees("<!--")) readComment(scanner);
    else if (scanner.accept("<?")) scanner.until(">", "processing instruction", start);
    else if (scanner.sees("<![")) {
      if (openMarkedSection(scanner, context) === "include") sections++;
      else scanner.skipSection(start);
    } else {
      if (!scanner.accept("<!")) scanner.expected('a declaration or "]"');
      if (takeName(scanner) === "entity") readEntity(scanner, context);
      closeDeclaration(scanner);
    }
  }
}

/** Reads what follows `<!DOCTYPE`. The DTD that it names is not read: docbook-rules.ts stands in for it. */
export function readSgmlDoctype(scanner: Scanner, context: ParseContext): void {
  skipSeparators(scanner);
  context.dtd.rootName = takeName(scanner) ?? scanner.expected("the name of the root element");
  skipSeparators(scanner);
  const keyword = takeName(scanner);
  if (keyword !== undefined) readExternalId(scanner, keyword);
  skipSeparators(scanner);
  if (scanner.accept("[")) {
    readSubset(scanner, context);
    scanner.expect("]");
    skipSeparators(scanner);
  }
  scanner.expect(">");
}
