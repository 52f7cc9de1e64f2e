import { nestingError } from "../limits.js";
import type { Scanner } from "../scanner/scanner.js";
import type { ContentSpec, Particle } from "./model.js";
import type { DtdReader } from "./reader.js";

const MAX_GROUP_NESTING = 128;
const REPEAT = /[?*+]/y;
const MORE_CHOICES = /(?:[ \t\n]*\|[ \t\n]*[A-Za-z][-.:\w]*(?![-.:\w?*+\x80-\uFFFF])){1,64}/y;

/** Only validation needs the names in a content model. Without it, a list of choices is passed in one step. */
function skipChoices({ scanner, context }: DtdReader): void {
  if (!context.options.validate) scanner.skip(MORE_CHOICES);
}

function readRepeat(scanner: Scanner): string {
  return scanner.skip(REPEAT) ? scanner.text[scanner.pos - 1] : "";
}

function readParticle(reader: DtdReader, depth: number): Particle {
  reader.countPart();
  reader.skipSpace();
  const { scanner } = reader;
  if (scanner.accept("(")) return readGroup(reader, scanner, depth + 1);
  return { term: scanner.name('an element name or "("'), repeat: readRepeat(scanner) };
}

function readGroup(reader: DtdReader, opener: Scanner, depth: number): Particle {
  if (depth > MAX_GROUP_NESTING) throw nestingError(opener.locate(), MAX_GROUP_NESTING, "groups");
  const members: Particle[] = [];
  let separator: string | undefined;
  do {
    members.push(readParticle(reader, depth));
    if (separator === "|") skipChoices(reader);
    reader.skipSpace();
    separator ??= reader.scanner.sees("|") ? "|" : ",";
  } while (reader.scanner.accept(separator));
  reader.close(")", opener);
  return { term: { separator, members }, repeat: readRepeat(opener) };
}

function readMixed(reader: DtdReader, opener: Scanner): ContentSpec {
  const names: string[] = [];
  for (reader.skipSpace(); reader.scanner.accept("|"); reader.skipSpace()) {
    reader.countPart();
    reader.skipSpace();
    names.push(reader.scanner.name("an element name"));
    skipChoices(reader);
  }
  reader.close(")", opener);
  if (!opener.accept("*") && names.length > 0) opener.expected('"*" after a group with #PCDATA');
  return { kind: "mixed", names };
}

/** What an element declaration allows inside the element. */
export function readContentSpec(reader: DtdReader): ContentSpec {
  const opener = reader.scanner;
  if (opener.accept("EMPTY")) return { kind: "EMPTY" };
  if (opener.accept("ANY")) return { kind: "ANY" };
  if (!opener.accept("(")) opener.expected('EMPTY, ANY or "("');
  reader.skipSpace();
  if (reader.scanner.accept("#PCDATA")) return readMixed(reader, opener);
  return { kind: "children", particle: readGroup(reader, opener, 1) };
}
