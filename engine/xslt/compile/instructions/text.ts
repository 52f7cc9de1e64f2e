import { type Code, js } from "../../../codegen/code.js";
import type { SourcePosition } from "../../../xpath/source-position.js";
import { type Expression, isCallTo } from "../../../xpath/syntax.js";
import type { Instruction } from "../../syntax.js";
import type { InstructionContext } from "../context.js";
import { addHole, addLiteral } from "./literals.js";
import { literalCode, stringOf, textSourceOf } from "./values.js";

export function addText(text: Code, context: InstructionContext): void {
  if (context.isString) context.block.add(js`${context.out} += ${text}`);
  else addHole(null, () => text, context);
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
  // The parts of a concat() are written one by one, so that their sum is never made.
  if (isCallTo(expression, "concat") && expression.args.length > 1) {
    for (const part of expression.args) writeValue(part, context, where);
  } else if (expression.kind === "string") writeText({ value: expression.value, raw: false }, context);
  else addHole(null, (inner) => textSourceOf({ expression, where }, inner), context);
}

export function writeValueOf({ select, raw }: Instruction<"value-of">, context: InstructionContext): void {
  if (raw) context.block.add(js`${context.out}.raw(${textSourceOf(select, context)})`);
  else if (context.isString) addText(stringOf(select, context), context);
  else writeValue(select.expression, context, select.where);
}
