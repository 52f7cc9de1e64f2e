import { type Code, joined, js } from "../../../codegen/code.js";
import { TreeOutput } from "../../../output/tree-output.js";
import { TextWriter } from "../../../output/writers/text-writer.js";
import { RUN, type StaticType, type Typed } from "../../../xpath/compile/context.js";
import { asString, compileTyped } from "../../../xpath/compile/expressions.js";
import { typeOf } from "../../../xpath/compile/facts.js";
import type { Binding, Body, Instruction, XPath } from "../../syntax.js";
import { contextAt, type InstructionContext, withChanges, type XsltScope } from "../scope.js";
import { writeBody } from "./index.js";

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

export function stringOf(xpath: XPath, place: InstructionContext): Code {
  return asString(xpath.expression, contextAt(place, xpath));
}

function stringFromTextOnly(body: Body, place: InstructionContext): Code {
  const isPiece = (item: Instruction): item is Instruction<"text" | "value-of"> =>
    item.kind === "text" || item.kind === "value-of";
  if (body.every(isPiece) && !place.scope.unit.linker.tracesInstructions) {
    const pieces = body.map((item) => (item.kind === "text" ? js`${item.value}` : stringOf(item.select, place)));
    return pieces.length < 2 ? (pieces[0] ?? js`""`) : js`${RUN}.weigh(${joined(pieces, js`+`)})`;
  }
  const text = place.block.mutable("text", "");
  writeBody(body, withChanges(place, { out: text, isString: true }));
  return js`${RUN}.weigh(${text})`;
}

function writtenTo(writer: typeof TextWriter | typeof TreeOutput, body: Body, place: InstructionContext): Code {
  const out = place.block.snapshot("content", js`new ${writer}(${RUN})`);
  writeBody(body, withChanges(place, { out, isString: false }));
  return js`${out}.finish()`;
}

/** The text that instructions make, as for an attribute or a message. */
export function textOfBody(body: Body, place: InstructionContext): Code {
  return isTextOnly(body) ? stringFromTextOnly(body, place) : writtenTo(TextWriter, body, place);
}

export function typeOfBinding({ select, body }: Binding, scope: XsltScope): StaticType {
  if (select !== undefined) return typeOf(select.expression, scope);
  if (body === undefined) return "string";
  return isTextOnly(body) ? "text" : "fragment";
}

export function compileBinding({ select, body }: Binding, place: InstructionContext): Typed {
  if (select !== undefined) return compileTyped(select.expression, contextAt(place, select));
  if (body === undefined) return { type: "string", code: js`""` };
  if (isTextOnly(body)) return { type: "text", code: stringFromTextOnly(body, place) };
  return { type: "fragment", code: writtenTo(TreeOutput, body, place) };
}
