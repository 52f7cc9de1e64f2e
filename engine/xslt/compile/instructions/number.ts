import { type Code, constant, js } from "../../../codegen/code.js";
import { RUN, USES_LOCAL, VOLATILE } from "../../../xpath/compile/context.js";
import { asNumber } from "../../../xpath/compile/expressions.js";
import { countAny, countLevels, countsIn } from "../../runtime/numbering/counting.js";
import { ListFormatter } from "../../runtime/numbering/number-list.js";
import type { Instruction, XPath } from "../../syntax.js";
import { matcherOf, usesOfPattern } from "../patterns.js";
import { contextAt, type InstructionContext } from "../scope.js";
import { addText } from "./text.js";
import { stringOf } from "./values.js";

function numberOf(xpath: XPath, place: InstructionContext): Code {
  return asNumber(xpath.expression, contextAt(place, xpath));
}

function counted({ level, count, from }: Instruction<"number">, { block, scope, node }: InstructionContext): Code {
  const patterns = [count, from];
  const matchers = patterns.map((pattern) => (pattern ? block.snapshot("matches", matcherOf(pattern, scope)) : null));
  const varies = patterns.some((pattern) => pattern && usesOfPattern(pattern, scope) & (USES_LOCAL | VOLATILE));
  const counts = varies ? js`new Map()` : js`${countsIn}(${RUN}, ${scope.unit.linker.newSlot()})`;
  if (level === "any") return js`${countAny}(${RUN}, ${node}, ${matchers}, ${counts})`;
  return js`${countLevels}(${RUN}, ${node}, ${matchers}, ${counts}, ${level === "multiple"})`;
}

export function writeNumber(number: Instruction<"number">, place: InstructionContext): void {
  const { value, format, groupingSeparator, groupingSize } = number;
  const numbers = value === undefined ? counted(number, place) : js`[${numberOf(value, place)}]`;
  const grouping =
    groupingSeparator && groupingSize ? [stringOf(groupingSeparator, place), numberOf(groupingSize, place)] : ["", 0];
  const formatter = constant(new ListFormatter(), "formatter");
  addText(js`${formatter}.write(${numbers}, ${format ? stringOf(format, place) : "1"}, ${grouping})`, place);
}
