import { type Code, js } from "../../codegen/code.js";
import { escapeText } from "../../output/escape.js";
import { isNodeTyped } from "../../xpath/compile/expressions.js";
import { typeOf } from "../../xpath/compile/facts.js";
import { asFirstNode } from "../../xpath/compile/paths.js";
import type { Instruction } from "../syntax.js";
import { contextAt, type Place } from "./scope.js";
import { stringOf } from "./values.js";

export function addText(text: Code, { block, out, isString }: Place): void {
  block.add(isString ? js`${out} += ${text}` : js`${out}.text(${text})`);
}

export function writeText({ value, raw }: Instruction<"text">, place: Place): void {
  if (raw) place.block.add(js`${place.out}.raw(${value})`);
  else if (!place.isString && escapeText(value) === value) place.block.add(js`${place.out}.plain(${value})`);
  else addText(js`${value}`, place);
}

export function writeValueOf({ select, raw }: Instruction<"value-of">, place: Place): void {
  const { block, out } = place;
  const cx = contextAt(place, select);
  if (raw) block.add(js`${out}.raw(${stringOf(select, place)})`);
  else if (place.isString) addText(stringOf(select, place), place);
  else if (isNodeTyped(select.expression, cx)) block.add(js`${out}.textOf(${asFirstNode(select.expression, cx)})`);
  else if (typeOf(select.expression, cx.scope) === "number") block.add(js`${out}.plain(${stringOf(select, place)})`);
  else addText(stringOf(select, place), place);
}
