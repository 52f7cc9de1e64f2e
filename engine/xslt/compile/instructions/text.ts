import { type Code, described, js } from "../../../codegen/code.js";
import { LiteralText } from "../../../output/writers/literals.js";
import { asString, isNodeTyped } from "../../../xpath/compile/expressions.js";
import { asFirstNode } from "../../../xpath/compile/paths.js";
import type { SourcePosition } from "../../../xpath/source-position.js";
import { type Expression, isCallTo } from "../../../xpath/syntax.js";
import type { Instruction } from "../../syntax.js";
import { contextAt, type InstructionContext } from "../scope.js";
import { stringOf } from "./values.js";

export function addText(text: Code, { block, out, isString }: InstructionContext): void {
  block.add(isString ? js`${out} += ${text}` : js`${out}.text(${text})`);
}

export function writeText({ value, raw }: Instruction<"text">, place: InstructionContext): void {
  if (raw) place.block.add(js`${place.out}.raw(${value})`);
  else if (place.isString) addText(js`${value}`, place);
  else place.block.add(js`${place.out}.literalText(${described(new LiteralText(value), "text", value)})`);
}

function writeValue(expression: Expression, place: InstructionContext, site: SourcePosition): void {
  const cx = contextAt(place, { site });
  // The parts of a concat() are written one by one, so that their sum is never made.
  if (isCallTo(expression, "concat") && expression.args.length > 1) {
    for (const part of expression.args) writeValue(part, place, site);
  } else if (isNodeTyped(expression, cx)) place.block.add(js`${place.out}.textOf(${asFirstNode(expression, cx)})`);
  else addText(asString(expression, cx), place);
}

export function writeValueOf({ select, raw }: Instruction<"value-of">, place: InstructionContext): void {
  if (raw) place.block.add(js`${place.out}.raw(${stringOf(select, place)})`);
  else if (place.isString) addText(stringOf(select, place), place);
  else writeValue(select.expression, place, select.site);
}
