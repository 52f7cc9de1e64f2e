import { js } from "../../../codegen/code.js";
import { ELEMENT } from "../../../xml/names.js";
import { RUN, whereOf } from "../../../xpath/compile/context.js";
import { isNodeTyped, typeOf } from "../../../xpath/compile/facts.js";
import { eachNode } from "../../../xpath/compile/paths.js";
import type { Expression } from "../../../xpath/syntax.js";
import { instructionTarget } from "../../runtime/computed-names.js";
import { commentText, copyNode, copyValue, instructionText, startCopy } from "../../runtime/results.js";
import type { Body, Instruction } from "../../syntax.js";
import type { InstructionContext } from "../context.js";
import type { XsltScope } from "../scope.js";
import { writeAttributeSets } from "./calls.js";
import { addText } from "./text.js";
import { constantText, constantTextOf, literalCode, stringOf, textOfBody } from "./values.js";

export function writeComment({ body }: Instruction<"comment">, context: InstructionContext): void {
  const constant = constantTextOf(body);
  const text =
    constant === undefined
      ? js`${commentText}(${textOfBody(body, context)})`
      : literalCode(commentText(constant), context.scope.unit.linker);
  context.block.add(js`${context.out}.comment(${body.length === 0 ? undefined : text}, ${constant !== undefined})`);
}

export function writeInstruction(
  { name, body }: Instruction<"processing-instruction">,
  context: InstructionContext,
): void {
  const target = js`${instructionTarget}(${stringOf(name, context)}, ${whereOf(name)})`;
  // PHP is run before a browser sees the page, and needs its `->`.
  const isCode = constantText(name) === "php" || constantTextOf(body) !== undefined;
  context.block.add(
    js`${context.out}.instruction(${target}, ${instructionText}(${textOfBody(body, context)}), ${isCode})`,
  );
}

export function writeCopy(copy: Instruction<"copy">, context: InstructionContext): void {
  const { out, node } = context;
  const block = context.block.when(js`${startCopy}(${RUN}, ${out}, ${node}, ${whereOf(copy)})`);
  const isElement = js`${node}.kind === ${ELEMENT}`;
  if (copy.attributeSets.length > 0)
    writeAttributeSets(copy.attributeSets, context.withChanges({ block: block.when(isElement) }));
  context.withChanges({ block }).writeBody(copy.body);
  block.add(js`if (${isElement}) ${out}.endElement()`);
}

function isConstant(instruction: Instruction): boolean {
  if (instruction.kind !== "literal") return instruction.kind === "text" && !instruction.raw;
  const { attributeSets, attributes, body } = instruction;
  const hasConstantTag =
    attributeSets.length === 0 && attributes.every(({ value }) => constantText(value) !== undefined);
  return hasConstantTag && body.every(isConstant);
}

/** The content of a global variable that is nothing but markup, such as a page's header. */
function constantContent(expression: Expression, scope: XsltScope): Body | undefined {
  const { declarations, globalVariables, tracesInstructions } = scope.unit.linker;
  if (expression.kind !== "variable" || tracesInstructions) return undefined;
  const { name } = expression;
  const global = scope.variable(name) === globalVariables.get(name) ? declarations.globals.get(name) : undefined;
  return global?.isParameter === false && global.body?.every(isConstant) ? global.body : undefined;
}

export function writeCopyOf({ select }: Instruction<"copy-of">, context: InstructionContext): void {
  const { expression } = select;
  // Written in place, it is a copy of ready bytes, and no run has to build its tree.
  const content = constantContent(expression, context.scope);
  const cx = context.forXPath(select);
  const type = typeOf(expression, cx.scope);
  if (content !== undefined) context.writeBody(content);
  else if (isNodeTyped(expression, cx)) {
    eachNode(
      expression,
      cx,
      "ordered",
      (node, body) => body.add(js`${copyNode}(${RUN}, ${context.out}, ${node}, ${whereOf(cx)})`),
      true,
    );
  } else if (type === "any" || type === "fragment") {
    context.block.add(js`${copyValue}(${RUN}, ${context.out}, ${cx.asValue(expression)}, ${whereOf(cx)})`);
  } else addText(stringOf(select, context), context);
}
