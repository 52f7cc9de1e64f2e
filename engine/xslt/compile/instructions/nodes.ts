import { type Code, constant, described, js } from "../../../codegen/code.js";
import { type ConstantAttribute, LiteralTag } from "../../../output/writers/literals.js";
import { ATTRIBUTE, ELEMENT, type Name } from "../../../xml/names.js";
import { RUN, siteOf } from "../../../xpath/compile/context.js";
import { asValue, isNodeTyped } from "../../../xpath/compile/expressions.js";
import { typeOf } from "../../../xpath/compile/facts.js";
import { eachNode } from "../../../xpath/compile/paths.js";
import { instructionTarget, NameMaker, nameFor } from "../../runtime/computed-names.js";
import { misplacedAttribute } from "../../runtime/faults.js";
import { commentText, copyNode, copyValue, instructionText, startCopy } from "../../runtime/results.js";
import type { Instruction, XPath } from "../../syntax.js";
import { contextAt, type InstructionContext, withChanges } from "../scope.js";
import { writeAttributeSets } from "./calls.js";
import { writeBody } from "./index.js";
import { addText } from "./text.js";
import { stringOf, textOfBody } from "./values.js";

export function constantText({ expression }: XPath): string | undefined {
  return expression.kind === "string" ? expression.value : undefined;
}

export function writeLiteral(literal: Instruction<"literal">, place: InstructionContext): void {
  const { block, out, scope } = place;
  const { literalNames } = scope.unit.linker;
  const attributes = literal.attributes.map(({ name, value }) => ({ name: literalNames.name(name), value }));
  // Those of attribute sets come first, so that the element's own replace them.
  const constants: ConstantAttribute[] = [];
  for (const { name, value } of literal.attributeSets.length === 0 ? attributes : []) {
    const text = constantText(value);
    if (text === undefined || (name.uri !== "" && name.prefix !== "xml")) break;
    constants.push({ name, value: text });
  }
  const namespaces = literalNames.namespaces(literal.element, literal.excluded);
  const tag = new LiteralTag(literalNames.name(literal.element.name), namespaces, constants);
  block.add(js`${out}.startLiteral(${described(tag, "tag", `<${tag.name.qualified}>`)})`);
  writeAttributeSets(literal.attributeSets, place);
  for (const { name, value } of attributes.slice(constants.length)) {
    block.add(js`${out}.attribute(${described(name, "name", name.qualified)}, ${stringOf(value, place)})`);
  }
  writeBody(literal.body, place);
  block.add(js`${out}.endElement()`);
}

type Named = Instruction<"element" | "attribute">;

const kindOf = ({ kind }: Named) => (kind === "element" ? ELEMENT : ATTRIBUTE);

function constantName(instruction: Named): Name | undefined {
  const { name, namespace } = instruction;
  const [text, uri] = [constantText(name), namespace && constantText(namespace)];
  if (text === undefined || (namespace !== undefined && uri === undefined)) return undefined;
  const made = nameFor(kindOf(instruction), text, uri, name.site);
  return typeof made === "string" ? undefined : made;
}

function computedName(instruction: Named, place: InstructionContext): Code {
  const { name, namespace } = instruction;
  const maker = constant(new NameMaker(kindOf(instruction), name.site), "names");
  return js`${maker}.make(${[stringOf(name, place), ...(namespace ? [stringOf(namespace, place)] : [])]})`;
}

export function writeElement(element: Instruction<"element">, place: InstructionContext): void {
  const { block, out } = place;
  const name = constantName(element);
  if (name === undefined) block.add(js`${out}.startElement(${computedName(element, place)}, null)`);
  else block.add(js`${out}.startLiteral(${described(new LiteralTag(name, null, []), "tag", `<${name.qualified}>`)})`);
  writeAttributeSets(element.attributeSets, place);
  writeBody(element.body, place);
  block.add(js`${out}.endElement()`);
}

export function writeAttribute(attribute: Instruction<"attribute">, place: InstructionContext): void {
  const { block, out } = place;
  const fixed = constantName(attribute);
  const name =
    fixed === undefined
      ? block.bind("name", computedName(attribute, place))
      : described(fixed, "name", fixed.qualified);
  const added = js`${out}.attribute(${name}, ${textOfBody(attribute.body, place)})`;
  block.add(js`if (!${added}) ${misplacedAttribute}(${RUN}, ${out}, ${siteOf(attribute)}, false)`);
}

export function writeComment({ body }: Instruction<"comment">, place: InstructionContext): void {
  place.block.add(js`${place.out}.comment(${commentText}(${textOfBody(body, place)}))`);
}

export function writeInstruction(
  { name, body }: Instruction<"processing-instruction">,
  place: InstructionContext,
): void {
  const target = js`${instructionTarget}(${stringOf(name, place)}, ${siteOf(name)})`;
  place.block.add(js`${place.out}.instruction(${target}, ${instructionText}(${textOfBody(body, place)}))`);
}

export function writeCopy(copy: Instruction<"copy">, place: InstructionContext): void {
  const { out, node } = place;
  const block = place.block.when(js`${startCopy}(${RUN}, ${out}, ${node}, ${siteOf(copy)})`);
  const isElement = js`${node}.kind === ${ELEMENT}`;
  if (copy.attributeSets.length > 0)
    writeAttributeSets(copy.attributeSets, withChanges(place, { block: block.when(isElement) }));
  writeBody(copy.body, withChanges(place, { block }));
  block.add(js`if (${isElement}) ${out}.endElement()`);
}

export function writeCopyOf({ select }: Instruction<"copy-of">, place: InstructionContext): void {
  const { expression } = select;
  const cx = contextAt(place, select);
  const type = typeOf(expression, cx.scope);
  if (isNodeTyped(expression, cx)) {
    eachNode(
      expression,
      cx,
      "ordered",
      (node, body) => body.add(js`${copyNode}(${RUN}, ${place.out}, ${node}, ${siteOf(cx)})`),
      true,
    );
  } else if (type === "any" || type === "fragment") {
    place.block.add(js`${copyValue}(${RUN}, ${place.out}, ${asValue(expression, cx)}, ${siteOf(cx)})`);
  } else addText(stringOf(select, place), place);
}
