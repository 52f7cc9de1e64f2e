import { type Code, joined, js } from "../../../codegen/code.js";
import { TreeOutput } from "../../../output/tree-output.js";
import { TextWriter } from "../../../output/writers/text-writer.js";
import { RUN, type StaticType, type Typed } from "../../../xpath/compile/context.js";
import { typeOf } from "../../../xpath/compile/facts.js";
import type { Binding, Body, Instruction, XPath } from "../../syntax.js";
import type { InstructionContext } from "../context.js";
import type { XsltScope } from "../scope.js";

function makesOnlyText(instruction: Instruction): boolean {
  switch (instruction.kind) {
    case "text":
    case "value-of":
      return !instruction.raw;
    case "choose":
      return instruction.branches.every(({ body }) => isTextOnly(body)) && isTextOnly(instruction.otherwise);
    case "for-each":
    case "block":
      return isTextOnly(instruction.body);
    case "number":
    case "variable":
    case "message":
    case "failure":
    case "result":
      return true;
    default:
      return false;
  }
}

/** Whether instructions can be run into a string, with no `Output`. */
function isTextOnly(body: Body): boolean {
  return body.every(makesOnlyText);
}

export function constantText({ expression }: XPath): string | undefined {
  return expression.kind === "string" ? expression.value : undefined;
}

export function stringOf(xpath: XPath, context: InstructionContext): Code {
  return context.forXPath(xpath).asString(xpath.expression);
}

function stringFromTextOnly(body: Body, context: InstructionContext): Code {
  const isPiece = (item: Instruction): item is Instruction<"text" | "value-of"> =>
    item.kind === "text" || item.kind === "value-of";
  if (body.every(isPiece) && !context.scope.unit.linker.tracesInstructions) {
    const pieces = body.map((item) => (item.kind === "text" ? js`${item.value}` : stringOf(item.select, context)));
    return pieces.length < 2 ? (pieces[0] ?? js`""`) : js`${RUN}.weigh(${joined(pieces, js`+`)})`;
  }
  const text = context.block.mutable("text", "");
  context.withChanges({ out: text, isString: true }).writeBody(body);
  return js`${RUN}.weigh(${text})`;
}

function writtenTo(writer: typeof TextWriter | typeof TreeOutput, body: Body, context: InstructionContext): Code {
  const out = context.block.snapshot("content", js`new ${writer}(${RUN})`);
  context.withChanges({ out, isString: false }).writeBody(body);
  return js`${out}.finish()`;
}

/** The text that instructions make, as for an attribute or a message. */
export function textOfBody(body: Body, context: InstructionContext): Code {
  return isTextOnly(body) ? stringFromTextOnly(body, context) : writtenTo(TextWriter, body, context);
}

export function typeOfBinding({ select, body }: Binding, scope: XsltScope): StaticType {
  if (select !== undefined) return typeOf(select.expression, scope);
  if (body === undefined) return "string";
  return isTextOnly(body) ? "text" : "fragment";
}

export function compileBinding({ select, body }: Binding, context: InstructionContext): Typed {
  if (select !== undefined) return context.forXPath(select).asTyped(select.expression);
  if (body === undefined) return { type: "string", code: js`""` };
  if (isTextOnly(body)) return { type: "text", code: stringFromTextOnly(body, context) };
  return { type: "fragment", code: writtenTo(TreeOutput, body, context) };
}
