import { type Code, js, type Part } from "../../../codegen/code.js";
import { attributeValue, type XmlNode } from "../../../xml/tree.js";
import { failure, VOLATILE } from "../../../xpath/compile/context.js";
import { valueFrom } from "../../../xpath/compile/conversions.js";
import { usesOf } from "../../../xpath/compile/facts.js";
import { type Binding, calleeOf, type Instruction, type Procedure } from "../../syntax.js";
import type { InstructionContext, TailCall } from "../context.js";
import { invocation, routineCode, type Unit } from "../scope.js";
import { eachSelected } from "./loops.js";
import { compileBinding } from "./values.js";

type Focus = Pick<InstructionContext, "out" | "node" | "position" | "size" | "rule">;

function calleeDepth({ depth, isDispatcher }: Unit): Code {
  return isDispatcher ? depth : js`${depth} + 1`;
}

/** A call of a template, function or attribute set. An argument that is undefined takes its default. */
export function callOf(procedure: Procedure, unit: Unit, focus: Focus, args: readonly Part[]): Code {
  const { out, node, position, size, rule } = focus;
  return invocation(unit, routineCode(unit.linker.procedure(procedure)), [
    ...(procedure.kind === "function" ? [] : [out]),
    node,
    position,
    size,
    calleeDepth(unit),
    ...(procedure.needs.rule ? [rule] : []),
    ...args,
  ]);
}

/** A call of the routine that picks and runs the rule for a node. */
export function dispatchOf(dispatcher: Code, unit: Unit, { out, node, position, size }: Focus, args: Part): Code {
  return invocation(unit, dispatcher, [out, node, position, size, calleeDepth(unit), args]);
}

/** Evaluates arguments in their order. One that is not wanted is skipped, unless it could have an effect. */
function writeArguments(
  args: readonly Binding[],
  isWanted: (name: string) => boolean,
  context: InstructionContext,
): Map<string, Code> {
  const values = new Map<string, Code>();
  for (const arg of args) {
    const hasNoEffect = arg.select !== undefined && (usesOf(arg.select.expression, context.scope) & VOLATILE) === 0;
    if (hasNoEffect && !isWanted(arg.name)) continue;
    values.set(arg.name, context.block.bind("argument", valueFrom(compileBinding(arg, context))));
  }
  return values;
}

export function writeCallTemplate(
  call: Instruction<"call-template">,
  context: InstructionContext,
  tail: TailCall | undefined,
): void {
  const { block, scope } = context;
  const template = scope.unit.linker.declarations.procedures.get(calleeOf("template", call.name));
  if (template === undefined) {
    block.add(failure(call, `there is no template named "${attributeValue(call.where.node as XmlNode, "@name")}"`));
    return;
  }
  const values = writeArguments(call.args, (name) => template.params.some((param) => param.name === name), context);
  if (tail?.procedure === template) tail.write(block, values);
  else
    block.add(
      callOf(
        template,
        scope.unit,
        context,
        template.params.map(({ name }) => values.get(name)),
      ),
    );
}

export function writeApplyTemplates(apply: Instruction<"apply-templates">, context: InstructionContext): void {
  const { unit } = context.scope;
  const mode = unit.linker.mode(apply.mode);
  const values = writeArguments(apply.args, (name) => mode.parameters.has(name), context);
  const args = values.size === 0 ? null : context.block.snapshot("args", js`[${[...values]}]`);
  const dispatcher = routineCode(mode.dispatcher());
  eachSelected(
    apply,
    mode.needsSize,
    context,
    (inner) => inner.block.add(dispatchOf(dispatcher, unit, inner, args)),
    true,
  );
}

export function writeApplyImports(apply: Instruction<"apply-imports">, context: InstructionContext): void {
  const { block, scope } = context;
  const rule = block.bind("rule", context.rule);
  block
    .when(js`${rule} === null`)
    .add(failure(apply, "xsl:apply-imports needs a current template rule, and has none here"));
  block.add(dispatchOf(rule, scope.unit, context, null));
}

/** As in libxslt, a set that is not declared is empty. */
export function writeAttributeSets(names: readonly string[], context: InstructionContext): void {
  const { unit } = context.scope;
  for (const name of names) {
    const set = unit.linker.declarations.procedures.get(calleeOf("attribute-set", name));
    if (set !== undefined) context.block.add(callOf(set, unit, context, []));
  }
}
