import { type Code, constant, described, js } from "../../../codegen/code.js";
import { type ConstantAttribute, LiteralTag } from "../../../output/writers/literals.js";
import { ATTRIBUTE, ELEMENT, type Name } from "../../../xml/names.js";
import { RUN, siteOf } from "../../../xpath/compile/context.js";
import { isNodeTyped, typeOf } from "../../../xpath/compile/facts.js";
import { eachNode } from "../../../xpath/compile/paths.js";
import { instructionTarget, NameMaker, nameFor } from "../../runtime/computed-names.js";
import { misplacedAttribute } from "../../runtime/faults.js";
import { commentText, copyNode, copyValue, instructionText, startCopy } from "../../runtime/results.js";
import type { Instruction } from "../../syntax.js";
import type { InstructionContext } from "../context.js";
import { writeAttributeSets } from "./calls.js";
import { addText } from "./text.js";
import { constantText, stringOf, textOfBody } from "./values.js";

export function writeLiteral(literal: Instruction<"literal">, context: InstructionContext): void {
  const { block, out, scope } = context;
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
  writeAttributeSets(literal.attributeSets, context);
  for (const { name, value } of attributes.slice(constants.length)) {
    block.add(js`${out}.attribute(${described(name, "name", name.qualified)}, ${stringOf(value, context)})`);
  }
  context.writeBody(literal.body);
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

function computedName(instruction: Named, context: InstructionContext): Code {
  const { name, namespace } = instruction;
  const maker = constant(new NameMaker(kindOf(instruction), name.site), "names");
  return js`${maker}.make(${[stringOf(name, context), ...(namespace ? [stringOf(namespace, context)] : [])]})`;
}

export function writeElement(element: Instruction<"element">, context: InstructionContext): void {
  const { block, out } = context;
  const name = constantName(element);
  if (name === undefined) block.add(js`${out}.startElement(${computedName(element, context)}, null)`);
  else block.add(js`${out}.startLiteral(${described(new LiteralTag(name, null, []), "tag", `<${name.qualified}>`)})`);
  writeAttributeSets(element.attributeSets, context);
  context.writeBody(element.body);
  block.add(js`${out}.endElement()`);
}

export function writeAttribute(attribute: Instruction<"attribute">, context: InstructionContext): void {
  const { block, out } = context;
  const fixed = constantName(attribute);
  const name =
    fixed === undefined
      ? block.bind("name", computedName(attribute, context))
      : described(fixed, "name", fixed.qualified);
  const added = js`${out}.attribute(${name}, ${textOfBody(attribute.body, context)})`;
  block.add(js`if (!${added}) ${misplacedAttribute}(${RUN}, ${out}, ${siteOf(attribute)}, false)`);
}

export function writeComment({ body }: Instruction<"comment">, context: InstructionContext): void {
  context.block.add(js`${context.out}.comment(${commentText}(${textOfBody(body, context)}))`);
}

export function writeInstruction(
  { name, body }: Instruction<"processing-instruction">,
  context: InstructionContext,
): void {
  const target = js`${instructionTarget}(${stringOf(name, context)}, ${siteOf(name)})`;
  context.block.add(js`${context.out}.instruction(${target}, ${instructionText}(${textOfBody(body, context)}))`);
}

export function writeCopy(copy: Instruction<"copy">, context: InstructionContext): void {
  const { out, node } = context;
  const block = context.block.when(js`${startCopy}(${RUN}, ${out}, ${node}, ${siteOf(copy)})`);
  const isElement = js`${node}.kind === ${ELEMENT}`;
  if (copy.attributeSets.length > 0)
    writeAttributeSets(copy.attributeSets, context.withChanges({ block: block.when(isElement) }));
  context.withChanges({ block }).writeBody(copy.body);
  block.add(js`if (${isElement}) ${out}.endElement()`);
}

export function writeCopyOf({ select }: Instruction<"copy-of">, context: InstructionContext): void {
  const { expression } = select;
  const cx = context.forXPath(select);
  const type = typeOf(expression, cx.scope);
  if (isNodeTyped(expression, cx)) {
    eachNode(
      expression,
      cx,
      "ordered",
      (node, body) => body.add(js`${copyNode}(${RUN}, ${context.out}, ${node}, ${siteOf(cx)})`),
      true,
    );
  } else if (type === "any" || type === "fragment") {
    context.block.add(js`${copyValue}(${RUN}, ${context.out}, ${cx.asValue(expression)}, ${siteOf(cx)})`);
  } else addText(stringOf(select, context), context);
}
