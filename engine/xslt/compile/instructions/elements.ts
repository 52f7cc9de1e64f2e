import { type Code, constant, described, js } from "../../../codegen/code.js";
import { END_TAG, LiteralAttribute, LiteralTag } from "../../../output/writers/literals.js";
import { ATTRIBUTE, ELEMENT, type Name } from "../../../xml/names.js";
import type { NamespaceScope } from "../../../xml/namespaces.js";
import { RUN, whereOf } from "../../../xpath/compile/context.js";
import { NameMaker, nameFor } from "../../runtime/computed-names.js";
import { misplacedAttribute } from "../../runtime/errors.js";
import { type Body, calleeOf, type Instruction, type XPath } from "../../syntax.js";
import type { InstructionContext } from "../context.js";
import type { Linker } from "../scope.js";
import { writeAttributeSets } from "./calls.js";
import { addHole, addLiteral, isInStartTag, nameCode } from "./literals.js";
import { constantText, constantTextOf, stringOf, textOfBody, textSourceOf } from "./values.js";

type Named = Instruction<"element" | "attribute">;

const kindOf = ({ kind }: Named) => (kind === "element" ? ELEMENT : ATTRIBUTE);

function constantName(instruction: Named): Name | undefined {
  const { name, namespace } = instruction;
  const text = constantText(name);
  const uri = namespace && constantText(namespace);
  if (text === undefined || (namespace !== undefined && uri === undefined)) return undefined;
  const made = nameFor(kindOf(instruction), text, uri, name.where);
  return typeof made === "string" ? undefined : made;
}

function computedName(instruction: Named, context: InstructionContext): Code {
  const { name, namespace } = instruction;
  const maker = constant(new NameMaker(kindOf(instruction), name.where), "names");
  return js`${maker}.make(${[stringOf(name, context), ...(namespace ? [stringOf(namespace, context)] : [])]})`;
}

/** An attribute that can be part of a constant tag: it never changes, and needs no namespace declaration. */
function literalAttribute(name: Name | undefined, text: string | undefined): LiteralAttribute | undefined {
  if (name === undefined || text === undefined || (name.uri !== "" && name.prefix !== "xml")) return undefined;
  return new LiteralAttribute(name, text);
}

function literalOf(attribute: Instruction<"attribute">): LiteralAttribute | undefined {
  const text = constantTextOf(attribute.body);
  return text === undefined ? undefined : literalAttribute(constantName(attribute), text);
}

/** Sets that use each other twice over could otherwise stand for millions. */
const MAX_FOLDED_SETS = 32;

/** Constant attributes by `Name.key`. A later one replaces an earlier one, and takes its position. */
type Constants = Map<string, LiteralAttribute>;

/** Adds the attributes of some sets, unless one is not constant or they use more sets than are worth following. */
function addConstantSets(
  names: readonly string[],
  linker: Linker,
  constants: Constants,
  allowance = { sets: MAX_FOLDED_SETS },
): boolean {
  const add = (instruction: Instruction): boolean => {
    if (instruction.kind === "use-attribute-sets")
      return addConstantSets(instruction.attributeSets, linker, constants, allowance);
    const literal = instruction.kind === "attribute" ? literalOf(instruction) : undefined;
    if (literal !== undefined) constants.set(literal.name.key, literal);
    return literal !== undefined;
  };
  const bodyOf = (name: string) => linker.declarations.procedures.get(calleeOf("attribute-set", name))?.body ?? [];
  return names.every((name) => allowance.sets-- > 0 && bodyOf(name).every(add));
}

/** An element whose name is constant. */
interface KnownElement {
  readonly name: Name;
  readonly namespaces: NamespaceScope | null;
  readonly attributeSets: readonly string[];
  readonly attributes: readonly { readonly name: Name; readonly value: XPath }[];
  readonly body: Body;
}

/** The attributes go into the constant tag up to the first that is not constant, so that all keep their order. */
function writeKnownElement(element: KnownElement, context: InstructionContext): void {
  const { scope } = context;
  const { attributeSets, attributes, body } = element;
  const constants: Constants = new Map();
  const { linker } = scope.unit;
  const setsAreConstant =
    attributeSets.length === 0 || (!linker.tracesInstructions && addConstantSets(attributeSets, linker, constants));
  if (!setsAreConstant) constants.clear();
  const literals = attributes.map(({ name, value }) => literalAttribute(name, constantText(value)));
  let folded = 0;
  for (const literal of setsAreConstant ? literals : []) {
    if (literal === undefined) break;
    constants.set(literal.name.key, literal);
    folded++;
  }
  const hasOneChild = body.length === 1 && (body[0].kind === "literal" || body[0].kind === "element");
  const tag = new LiteralTag(element.name, element.namespaces, [...constants.values()], hasOneChild);
  addLiteral(tag, context);
  if (!setsAreConstant) writeAttributeSets(attributeSets, context);
  for (let index = folded; index < attributes.length; index++) {
    const { name, value } = attributes[index];
    const literal = literals[index];
    if (literal !== undefined) addLiteral(literal, context);
    else addHole(name, (inner) => textSourceOf(value, inner), context);
  }
  context.writeBody(body);
  addLiteral(END_TAG, context);
}

export function writeLiteral(literal: Instruction<"literal">, context: InstructionContext): void {
  const { literalNames } = context.scope.unit.linker;
  const { element, attributeSets, body } = literal;
  const name = literalNames.name(element.name);
  const namespaces = literalNames.namespaces(element, literal.excluded);
  const attributes = literal.attributes.map(({ name, value }) => ({ name: literalNames.name(name), value }));
  writeKnownElement({ name, namespaces, attributeSets, attributes, body }, context);
}

export function writeElement(element: Instruction<"element">, context: InstructionContext): void {
  const { block, out } = context;
  const { attributeSets, body } = element;
  const name = constantName(element);
  if (name !== undefined) {
    writeKnownElement({ name, namespaces: null, attributeSets, attributes: [], body }, context);
    return;
  }
  block.add(js`${out}.startElement(${computedName(element, context)}, null)`);
  writeAttributeSets(attributeSets, context);
  context.writeBody(body);
  addLiteral(END_TAG, context);
}

function valueCode({ body }: Instruction<"attribute">, context: InstructionContext): Code {
  const only = body.length === 1 && !context.scope.unit.linker.tracesInstructions ? body[0] : undefined;
  return only?.kind === "value-of" ? textSourceOf(only.select, context) : textOfBody(body, context);
}

export function writeAttribute(attribute: Instruction<"attribute">, context: InstructionContext): void {
  const { block, out, scope } = context;
  const add = (call: Code) =>
    block.add(js`if (!${out}.${call}) ${misplacedAttribute}(${RUN}, ${out}, ${whereOf(attribute)}, false)`);
  const literal = scope.unit.linker.tracesInstructions ? undefined : literalOf(attribute);
  const fixed = constantName(attribute);
  if (fixed !== undefined && isInStartTag(context)) {
    if (literal !== undefined) addLiteral(literal, context);
    else addHole(fixed, (inner) => valueCode(attribute, inner), context);
  } else if (literal !== undefined)
    add(js`literalAttribute(${described(literal, "attribute", literal.name.qualified)})`);
  else {
    const name = fixed === undefined ? block.bind("name", computedName(attribute, context)) : nameCode(fixed);
    add(js`attribute(${name}, ${valueCode(attribute, context)})`);
  }
}
