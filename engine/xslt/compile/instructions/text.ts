import { type Code, js } from "../../../codegen/code.js";
import { isNodeTyped, typeOf } from "../../../xpath/compile/facts.js";
import { asFirstNode } from "../../../xpath/compile/paths.js";
import type { SourcePosition } from "../../../xpath/source-position.js";
import { type Expression, isCallTo } from "../../../xpath/syntax.js";
import { writeValueText } from "../../runtime/results.js";
import type { Instruction } from "../../syntax.js";
import type { InstructionContext } from "../context.js";
import { addLiteral } from "./literals.js";
import { literalCode, stringOf, textSourceOf } from "./values.js";

export function addText(text: Code, { block, out, isString }: InstructionContext): void {
  block.add(isString ? js`${out} += ${text}` : js`${out}.text(${text})`);
}

export function writeText(
  { value, raw }: Pick<Instruction<"text">, "value" | "raw">,
  context: InstructionContext,
): void {
  const { linker } = context.scope.unit;
  if (raw) context.block.add(js`${context.out}.raw(${literalCode(value, linker)})`);
  else if (context.isString) addText(literalCode(value, linker), context);
  else if (value !== "") addLiteral(linker.literals.add(value), context);
}

function writeValue(expression: Expression, context: InstructionContext, where: SourcePosition): void {
  const cx = context.forXPath({ where });
  // The parts of a concat() are written one by one, so that their sum is never made.
  if (isCallTo(expression, "concat") && expression.args.length > 1) {
    for (const part of expression.args) writeValue(part, context, where);
  } else if (expression.kind === "string") writeText({ value: expression.value, raw: false }, context);
  else if (isNodeTyped(expression, cx)) context.block.add(js`${context.out}.textOf(${asFirstNode(expression, cx)})`);
  else if (typeOf(expression, cx.scope) === "any")
    context.block.add(js`${writeValueText}(${context.out}, ${cx.asValue(expression)})`);
  else addText(cx.asString(expression), context);
}

export function writeValueOf({ select, raw }: Instruction<"value-of">, context: InstructionContext): void {
  if (raw) context.block.add(js`${context.out}.raw(${textSourceOf(select, context)})`);
  else if (context.isString) addText(stringOf(select, context), context);
  else writeValue(select.expression, context, select.where);
}
