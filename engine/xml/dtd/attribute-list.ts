import { GREATER_THAN } from "../characters.js";
import { tagNamed } from "../scanner/tag-names.js";
import { type AttributeDeclaration, AttributeList, type AttributeType, collapseSpaces } from "./model.js";
import type { DtdReader } from "./reader.js";
import { readAttributeValue } from "./references.js";

const KEYWORD_TYPE = /CDATA|ID(REFS?)?|ENTIT(Y|IES)|NMTOKENS?|NOTATION/y;
/** The commonest form of a definition is read in one step, because DocBook's DTD has thousands of them. */
const PLAIN_DEFINITION = /([A-Za-z][-.:\w]*)[ \t\n]+(CDATA|ID|IDREF|NMTOKEN)[ \t\n]+#IMPLIED/y;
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
  const plain = reader.scanner.match(PLAIN_DEFINITION);
  if (plain !== null) {
    const [name, type] = [tagNamed(plain[1]), plain[2] as AttributeType];
    return { source, offset, name, type, choices: NO_CHOICES, presence: "optional", defaultValue: undefined };
  }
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

/** Reads what stands between `<!ATTLIST` and `>`. */
export function readAttributeList(reader: DtdReader): void {
  const { attributeLists } = reader.context.dtd;
  const element = reader.nextName("an element name");
  const list = attributeLists.get(element) ?? new AttributeList();
  attributeLists.set(element, list);
  while (reader.skipSpace() && reader.scanner.peek() !== GREATER_THAN) list.add(readDefinition(reader));
}
