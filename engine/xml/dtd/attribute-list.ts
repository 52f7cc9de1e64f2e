import { GREATER_THAN } from "../characters.js";
import { type AttributeDeclaration, AttributeList, type AttributeType, collapseSpaces } from "./model.js";
import type { DtdReader } from "./reader.js";
import { readAttributeValue } from "./references.js";

const KEYWORD_TYPE = /CDATA|ID(REFS?)?|ENTIT(Y|IES)|NMTOKENS?|NOTATION/y;
const [SPACES, TOKEN] = ["[ \\t\\n]", "[-.:\\w]+"];
const CHOICES = `\\(${SPACES}*${TOKEN}(?:${SPACES}*\\|${SPACES}*${TOKEN}){0,64}${SPACES}*\\)`;
const OPTIONAL = `[A-Za-z][-.:\\w]*${SPACES}+(?:CDATA|ID|IDREF|NMTOKEN|${CHOICES})${SPACES}+#IMPLIED`;
/** Definitions in a row that have no default and use no entity, so that their text alone says what they mean. */
const OPTIONAL_RUN = new RegExp(`${OPTIONAL}(?:${SPACES}+${OPTIONAL}){1,64}`, "y");
const NO_CHOICES: readonly string[] = [];

function readType({ scanner }: DtdReader): AttributeType {
  if (scanner.sees("(")) return "enumeration";
  const start = scanner.pos;
  if (!scanner.skip(KEYWORD_TYPE)) scanner.expected("an attribute type such as CDATA");
  return scanner.text.slice(start, scanner.pos) as AttributeType;
}

function readChoices(reader: DtdReader, type: AttributeType): readonly string[] {
  if (type === "NOTATION") reader.requireSpace();
  else if (type !== "enumeration") return NO_CHOICES;
  const choices: string[] = [];
  reader.scanner.expect("(");
  do {
    reader.countPart();
    reader.skipSpace();
    choices.push(type === "NOTATION" ? reader.scanner.name("a notation") : reader.scanner.nameToken("a value"));
    reader.skipSpace();
  } while (reader.scanner.accept("|"));
  reader.scanner.expect(")");
  return choices;
}

function readDefinition(reader: DtdReader): AttributeDeclaration {
  const { source } = reader.scanner;
  const offset = reader.scanner.offsetOf(reader.scanner.pos);
  reader.countPart();
  const name = reader.scanner.tagName('an attribute name or ">"');
  reader.requireSpace();
  const type = readType(reader);
  const choices = readChoices(reader, type);
  reader.requireSpace();
  let presence: AttributeDeclaration["presence"] = "optional";
  let defaultValue: string | undefined;
  if (reader.scanner.accept("#REQUIRED")) presence = "required";
  else if (!reader.scanner.accept("#IMPLIED")) {
    if (reader.scanner.accept("#FIXED")) {
      presence = "fixed";
      reader.requireSpace();
    }
    const value = readAttributeValue(reader.scanner, reader.context);
    defaultValue = type === "CDATA" ? value : collapseSpaces(value);
  }
  return { source, offset, name, type, choices, presence, defaultValue };
}

/**
 * Reads one definition or more. DocBook's DTD repeats the same dozen for each of its 375 elements, so they are read
 * once. With the skipping of choices in content models, that makes an article's parse about a tenth quicker.
 * Validation reads each again, because its errors name their places.
 */
function readDefinitions(reader: DtdReader): readonly AttributeDeclaration[] {
  const { scanner, context, knownDefinitions } = reader;
  const start = scanner.pos;
  if (context.options.validate || !scanner.skip(OPTIONAL_RUN)) return [readDefinition(reader)];
  const end = scanner.pos;
  const text = scanner.text.slice(start, end);
  const known = knownDefinitions.get(text);
  if (known !== undefined) {
    reader.countPart(known.length);
    return known;
  }
  scanner.pos = start;
  const definitions = [readDefinition(reader)];
  while (scanner.pos < end && scanner.skipSpace()) definitions.push(readDefinition(reader));
  knownDefinitions.set(text, definitions);
  return definitions;
}

/** Reads what stands between `<!ATTLIST` and `>`. */
export function readAttributeList(reader: DtdReader): void {
  const { attributeLists } = reader.context.dtd;
  const element = reader.nextName("an element name");
  const list = attributeLists.get(element) ?? new AttributeList();
  attributeLists.set(element, list);
  while (reader.skipSpace() && reader.scanner.peek() !== GREATER_THAN) {
    for (const definition of readDefinitions(reader)) list.add(definition);
  }
}
