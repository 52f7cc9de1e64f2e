import { type Code, described, joined, js } from "../../../codegen/code.js";
import { TreeOutput } from "../../../output/tree-output.js";
import { TextWriter } from "../../../output/writers/text-writer.js";
import { RUN, type StaticType, type Typed } from "../../../xpath/compile/context.js";
import { isNodeTyped, typeOf } from "../../../xpath/compile/facts.js";
import { asFirstNode } from "../../../xpath/compile/paths.js";
import { isCallTo } from "../../../xpath/syntax.js";
import { textSourceIn } from "../../runtime/results.js";
import type { Binding, Body, Instruction, XPath } from "../../syntax.js";
import type { InstructionContext } from "../context.js";
import type { Linker, XsltScope } from "../scope.js";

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

/** The text of instructions that are nothing but text. */
export function constantTextOf(body: Body): string | undefined {
  if (body.length > 1) return undefined;
  return body.length === 0 ? "" : body[0].kind === "text" ? body[0].value : undefined;
}

/** Longer text is handed to the code as a constant, so that V8 need not parse it. */
const QUOTED_LENGTH = 80;

/** The code for text of the stylesheet, as a string. */
export function literalCode(text: string, { literals }: Linker): Code {
  return text.length <= QUOTED_LENGTH ? js`${text}` : js`${described(literals.add(text), "text", text)}.text`;
}

export function stringOf(xpath: XPath, context: InstructionContext): Code {
  return context.forXPath(xpath).asString(xpath.expression);
}

/** The code for a `TextSource`: the node itself where the text is that of a node. */
export function textSourceOf(xpath: XPath, context: InstructionContext): Code {
  const { expression } = xpath;
  const inner = isCallTo(expression, "string") && expression.args.length === 1 ? expression.args[0] : expression;
  const cx = context.forXPath(xpath);
  if (isNodeTyped(inner, cx)) return js`(${asFirstNode(inner, cx)} ?? "")`;
  return typeOf(inner, cx.scope) === "any" ? js`${textSourceIn}(${cx.asValue(inner)})` : cx.asString(inner);
}

function stringFromTextOnly(body: Body, context: InstructionContext): Code {
  const isPiece = (item: Instruction): item is Instruction<"text" | "value-of"> =>
    item.kind === "text" || item.kind === "value-of";
  if (body.every(isPiece) && !context.scope.unit.linker.tracesInstructions) {
    const pieces = body.map((item) =>
      item.kind === "text" ? literalCode(item.value, context.scope.unit.linker) : stringOf(item.select, context),
    );
    return pieces.length < 2 ? (pieces[0] ?? js`""`) : js`${RUN}.made(${joined(pieces, js`+`)})`;
  }
  const text = context.block.mutable("text", "");
  context.withChanges({ out: text, isString: true }).writeBody(body);
  return js`${RUN}.made(${text})`;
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
