import { js } from "../../../codegen/code.js";
import { ELEMENT } from "../../../xml/names.js";
import { RUN, whereOf } from "../../../xpath/compile/context.js";
import { isNodeTyped, typeOf } from "../../../xpath/compile/facts.js";
import { eachNode } from "../../../xpath/compile/paths.js";
import { instructionTarget } from "../../runtime/computed-names.js";
import { commentText, copyNode, copyValue, instructionText, startCopy } from "../../runtime/results.js";
import type { Instruction } from "../../syntax.js";
import type { InstructionContext } from "../context.js";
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

export function writeCopyOf({ select }: Instruction<"copy-of">, context: InstructionContext): void {
  const { expression } = select;
  const cx = context.forXPath(select);
  const type = typeOf(expression, cx.scope);
  if (isNodeTyped(expression, cx)) {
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
