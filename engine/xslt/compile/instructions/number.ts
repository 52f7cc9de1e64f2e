import { type Code, constant, js } from "../../../codegen/code.js";
import { RUN, USES_LOCAL, VOLATILE } from "../../../xpath/compile/context.js";
import { countAny, countLevels, countsIn } from "../../runtime/numbering/counting.js";
import { ListFormatter } from "../../runtime/numbering/number-list.js";
import type { Instruction, XPath } from "../../syntax.js";
import type { InstructionContext } from "../context.js";
import { matcherOf, usesOfPattern } from "../patterns.js";
import { addText } from "./text.js";
import { stringOf } from "./values.js";

function numberOf(xpath: XPath, context: InstructionContext): Code {
  return context.forXPath(xpath).asNumber(xpath.expression);
}

function counted({ level, count, from }: Instruction<"number">, { block, scope, node }: InstructionContext): Code {
  const patterns = [count, from];
  const matchers = patterns.map((pattern) => (pattern ? block.snapshot("matches", matcherOf(pattern, scope)) : null));
  const varies = patterns.some((pattern) => pattern && usesOfPattern(pattern, scope) & (USES_LOCAL | VOLATILE));
  const counts = varies ? js`new Map()` : js`${countsIn}(${RUN}, ${scope.unit.linker.newSlot()})`;
  if (level === "any") return js`${countAny}(${RUN}, ${node}, ${matchers}, ${counts})`;
  return js`${countLevels}(${RUN}, ${node}, ${matchers}, ${counts}, ${level === "multiple"})`;
}

export function writeNumber(number: Instruction<"number">, context: InstructionContext): void {
  const { value, format, groupingSeparator, groupingSize } = number;
  const numbers = value === undefined ? counted(number, context) : js`[${numberOf(value, context)}]`;
  const grouping =
    groupingSeparator && groupingSize
      ? [stringOf(groupingSeparator, context), numberOf(groupingSize, context)]
      : ["", 0];
  const formatter = constant(new ListFormatter(), "formatter");
  addText(js`${formatter}.write(${numbers}, ${format ? stringOf(format, context) : "1"}, ${grouping})`, context);
}
