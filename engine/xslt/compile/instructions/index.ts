import { Block } from "../../../codegen/block.js";
import { constant, js } from "../../../codegen/code.js";
import { failure, RUN, siteOf, USES_LOCAL } from "../../../xpath/compile/context.js";
import { valueFrom } from "../../../xpath/compile/conversions.js";
import { asBoolean } from "../../../xpath/compile/expressions.js";
import { sendMessage } from "../../runtime/faults.js";
import type { Body, Instruction, InstructionKind } from "../../syntax.js";
import { contextAt, type InstructionContext, type TailCall, withChanges } from "../scope.js";
import { writeApplyImports, writeApplyTemplates, writeAttributeSets, writeCallTemplate } from "./calls.js";
import { writeExtensionElement } from "./extensions.js";
import { writeForEach } from "./loops.js";
import {
  writeAttribute,
  writeComment,
  writeCopy,
  writeCopyOf,
  writeElement,
  writeInstruction,
  writeLiteral,
} from "./nodes.js";
import { writeNumber } from "./number.js";
import { writeText, writeValueOf } from "./text.js";
import { compileBinding, textOfBody } from "./values.js";

/** Beyond this many branches, an `else` inside each `else` would nest too deep. */
const NESTED_BRANCHES = 8;

function writeChoose({ branches, otherwise }: Instruction<"choose">, place: InstructionContext, tail?: TailCall): void {
  const [outer, exit] = branches.length > NESTED_BRANCHES ? place.block.exitable("chosen") : [place.block, undefined];
  let block = outer;
  branches.forEach(({ test, body }, index) => {
    const before = new Block();
    const condition = asBoolean(test.expression, contextAt(withChanges(place, { block: before }), test));
    const continues = index > 0 && exit === undefined;
    if (continues && !before.isEmpty) block = block.otherwise();
    if (!before.isEmpty) block.append(before);
    const taken = continues && before.isEmpty ? block.nest(js`else if (${condition})`) : block.when(condition);
    writeBody(body, withChanges(place, { block: taken }), tail);
    if (exit !== undefined) taken.add(exit);
  });
  if (otherwise.length > 0) writeBody(otherwise, withChanges(place, { block: exit ? block : block.otherwise() }), tail);
}

function writeResult({ binding, site }: Instruction<"result">, place: InstructionContext): void {
  const value = valueFrom(compileBinding(binding, place));
  place.block.when(js`${place.result} !== undefined`).add(failure({ site }, "the function already has a result"));
  place.block.add(js`${place.result} = ${value}`);
}

function writeMessage(message: Instruction<"message">, place: InstructionContext): void {
  const text = textOfBody(message.body, place);
  place.block.add(js`${sendMessage}(${RUN}, ${siteOf(message)}, ${text}, ${message.terminate})`);
}

type Statement = Exclude<InstructionKind, "variable">;

const WRITERS: {
  [Kind in Statement]: (instruction: Instruction<Kind>, place: InstructionContext, tail?: TailCall) => void;
} = {
  text: writeText,
  "value-of": writeValueOf,
  literal: writeLiteral,
  element: writeElement,
  attribute: writeAttribute,
  "use-attribute-sets": ({ attributeSets }, place) => writeAttributeSets(attributeSets, place),
  comment: writeComment,
  "processing-instruction": writeInstruction,
  copy: writeCopy,
  "copy-of": writeCopyOf,
  number: writeNumber,
  message: writeMessage,
  "apply-templates": writeApplyTemplates,
  "apply-imports": writeApplyImports,
  "call-template": writeCallTemplate,
  "for-each": writeForEach,
  choose: writeChoose,
  result: writeResult,
  extension: writeExtensionElement,
  block: ({ body }, place, tail) => writeBody(body, place, tail),
  failure: (fault, { block }) => block.add(failure(fault, fault.reason)),
};

function write<Kind extends Statement>(
  instruction: Instruction<Kind>,
  place: InstructionContext,
  tail?: TailCall,
): void {
  WRITERS[instruction.kind](instruction, place, tail);
}

/** Gives the place in which the variable is in scope. */
function writeVariable({ binding }: Instruction<"variable">, place: InstructionContext): InstructionContext {
  const { type, code } = compileBinding(binding, place);
  const variable = { type, uses: USES_LOCAL, code: place.block.bind("variable", code) };
  return withChanges(place, { scope: place.scope.declaring(binding.name, variable) });
}

/** `tail` is given where nothing follows these instructions in their template. */
export function writeBody(body: Body, start: InstructionContext, tail?: TailCall): void {
  const { linker } = start.scope.unit;
  let place = start;
  body.forEach((instruction, index) => {
    const isTraced =
      linker.tracesInstructions && instruction.kind !== "block" && instruction.kind !== "use-attribute-sets";
    const point = isTraced ? constant(linker.tracePoint("instruction", instruction.site), "point") : undefined;
    if (point !== undefined) place.block.add(js`${RUN}.enter(${point}, ${place.node})`);
    if (instruction.kind === "variable") place = writeVariable(instruction, place);
    else write(instruction, place, index === body.length - 1 ? tail : undefined);
    if (point !== undefined) place.block.add(js`${RUN}.leave(${point})`);
  });
}
