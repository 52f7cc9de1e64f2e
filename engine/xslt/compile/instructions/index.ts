import { Block } from "../../../codegen/block.js";
import { constant, js } from "../../../codegen/code.js";
import { failure, RUN, USES_LOCAL, whereOf } from "../../../xpath/compile/context.js";
import { valueFrom } from "../../../xpath/compile/conversions.js";
import { sendMessage } from "../../runtime/errors.js";
import type { Body, Instruction, InstructionKind } from "../../syntax.js";
import type { InstructionContext, TailCall } from "../context.js";
import { writeApplyImports, writeApplyTemplates, writeAttributeSets, writeCallTemplate } from "./calls.js";
import { writeAttribute, writeElement, writeLiteral } from "./elements.js";
import { writeExtensionElement } from "./extensions.js";
import { writeForEach } from "./loops.js";
import { writeComment, writeCopy, writeCopyOf, writeInstruction } from "./nodes.js";
import { writeNumber } from "./number.js";
import { writeOutlined } from "./outline.js";
import { writeText, writeValueOf } from "./text.js";
import { compileBinding, textOfBody } from "./values.js";

/** Beyond this many branches, an `else` inside each `else` would nest too deep. */
const NESTED_BRANCHES = 8;

function writeChoose(
  { branches, otherwise }: Instruction<"choose">,
  context: InstructionContext,
  tail?: TailCall,
): void {
  const [outer, exit] =
    branches.length > NESTED_BRANCHES ? context.block.exitable("chosen") : [context.block, undefined];
  let block = outer;
  branches.forEach(({ test, body }, index) => {
    const before = new Block();
    const condition = context.withChanges({ block: before }).forXPath(test).asBoolean(test.expression);
    const continues = index > 0 && exit === undefined;
    if (continues && !before.isEmpty) block = block.otherwise();
    if (!before.isEmpty) block.append(before);
    const taken = continues && before.isEmpty ? block.nest(js`else if (${condition})`) : block.when(condition);
    writeOutlined(body, context.withChanges({ block: taken }), tail);
    if (exit !== undefined) taken.add(exit);
  });
  if (otherwise.length > 0)
    writeOutlined(otherwise, context.withChanges({ block: exit ? block : block.otherwise() }), tail);
}

function writeResult({ binding, where }: Instruction<"result">, context: InstructionContext): void {
  const value = valueFrom(compileBinding(binding, context));
  context.block.when(js`${context.result} !== undefined`).add(failure({ where }, "the function already has a result"));
  context.block.add(js`${context.result} = ${value}`);
}

function writeMessage(message: Instruction<"message">, context: InstructionContext): void {
  const text = textOfBody(message.body, context);
  context.block.add(js`${sendMessage}(${RUN}, ${whereOf(message)}, ${text}, ${message.terminate})`);
}

type Statement = Exclude<InstructionKind, "variable">;

const WRITERS: {
  [Kind in Statement]: (instruction: Instruction<Kind>, context: InstructionContext, tail?: TailCall) => void;
} = {
  text: writeText,
  "value-of": writeValueOf,
  literal: writeLiteral,
  element: writeElement,
  attribute: writeAttribute,
  "use-attribute-sets": ({ attributeSets }, context) => writeAttributeSets(attributeSets, context),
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
  block: ({ body }, context, tail) => writeBody(body, context, tail),
  failure: (error, { block }) => block.add(failure(error, error.reason)),
};

function write<Kind extends Statement>(
  instruction: Instruction<Kind>,
  context: InstructionContext,
  tail?: TailCall,
): void {
  WRITERS[instruction.kind](instruction, context, tail);
}

/** Returns the context in which the variable is in scope. */
function writeVariable({ binding }: Instruction<"variable">, context: InstructionContext): InstructionContext {
  const { type, code } = compileBinding(binding, context);
  const variable = { type, uses: USES_LOCAL, code: context.block.bind("variable", code) };
  return context.withChanges({ scope: context.scope.declaring(binding.name, variable) });
}

/** `tail` is given where nothing follows these instructions in their template. */
export function writeBody(body: Body, start: InstructionContext, tail?: TailCall): void {
  const { linker } = start.scope.unit;
  let context = start;
  body.forEach((instruction, index) => {
    const isTraced =
      linker.tracesInstructions && instruction.kind !== "block" && instruction.kind !== "use-attribute-sets";
    const point = isTraced ? constant(linker.tracePoint("instruction", instruction.where), "point") : undefined;
    if (point !== undefined) context.block.add(js`${RUN}.enter(${point}, ${context.node})`);
    if (instruction.kind === "variable") context = writeVariable(instruction, context);
    else write(instruction, context, index === body.length - 1 ? tail : undefined);
    if (point !== undefined) context.block.add(js`${RUN}.leave(${point})`);
  });
}
