import { Block } from "../../codegen/block.js";
import { type Code, constant, Identifier, js } from "../../codegen/code.js";
import { TreeOutput } from "../../output/tree-output.js";
import { failure, RUN, TICK, USES_LOCAL, whereOf } from "../../xpath/compile/context.js";
import { valueFrom } from "../../xpath/compile/conversions.js";
import { addFrame, tooDeep } from "../runtime/errors.js";
import type { Routine } from "../runtime/routine.js";
import { STACK_DEPTH } from "../runtime/run.js";
import type { Body, Procedure } from "../syntax.js";
import { sizeOf } from "./body-size.js";
import { InstructionContext, type TailCall } from "./context.js";
import { writeBody } from "./instructions/index.js";
import { compileBinding } from "./instructions/values.js";
import type { Linker } from "./scope.js";
import { functionOf, routineCode, XsltScope } from "./scope.js";

/** Each instruction takes some 30 bytes of its template's frame, and so many fill half of V8's stack. */
const INSTRUCTIONS_ON_STACK = 15_000;

/** The condition under which a call goes to the deep form. A long template fills the stack sooner than most. */
function needsDeepForm({ body }: Procedure, depth: Code): Code {
  const ownLimit = Math.floor(INSTRUCTIONS_ON_STACK / sizeOf(body, INSTRUCTIONS_ON_STACK));
  const isDeep = js`${depth} > ${RUN}.stackDepth`;
  return ownLimit < STACK_DEPTH ? js`${isDeep} || ${depth} > ${ownLimit}` : isDeep;
}

function endsWithCallOf(procedure: Procedure, body: Body, linker: Linker): boolean {
  const last = body.at(-1);
  if (last?.kind === "call-template") return linker.template(last.name) === procedure;
  if (last?.kind !== "choose") return false;
  return [last.otherwise, ...last.branches.map((branch) => branch.body)].some((inner) =>
    endsWithCallOf(procedure, inner, linker),
  );
}

function writeParamsAndBody(
  procedure: Procedure,
  params: readonly Code[],
  start: InstructionContext,
  tail?: TailCall,
): void {
  let context = start;
  procedure.params.forEach((param, index) => {
    const block = context.block.when(js`${params[index]} === undefined`);
    block.add(js`${params[index]} = ${valueFrom(compileBinding(param, context.withChanges({ block })))}`);
    const variable = { type: "any", uses: USES_LOCAL, code: params[index] } as const;
    context = context.withChanges({ scope: context.scope.declaring(param.name, variable) });
  });
  writeBody(procedure.body, context, tail);
}

/** Writes a template that ends by calling itself as a loop. `turns` counts towards the depth limit. */
function writeAsLoop(procedure: Procedure, params: readonly Code[], context: InstructionContext, turns: Code): void {
  const again = new Identifier("again");
  const block = context.block.nest(js`${again}: for (;;)`);
  writeParamsAndBody(procedure, params, context.withChanges({ block }), {
    procedure,
    write(end, args) {
      const values = procedure.params.map(({ name }) =>
        args.has(name) ? end.snapshot("next", args.get(name)) : undefined,
      );
      for (const [index, value] of values.entries()) end.add(js`${params[index]} = ${value}`);
      end.add(
        js`if (${context.scope.unit.depth} + ${turns}++ > ${RUN}.maxDepth - 1) throw ${tooDeep}(${RUN}, ${whereOf(procedure)})`,
      );
      end.add(TICK);
      end.add(js`continue ${again}`);
    },
  });
  block.add(js`break`);
}

function writeFunctionBody(procedure: Procedure, params: readonly Code[], context: InstructionContext): void {
  const { block } = context;
  const result = block.mutable("result", undefined);
  const out = block.snapshot("stray", js`new ${TreeOutput}(${RUN})`);
  writeParamsAndBody(procedure, params, context.withChanges({ out, result }));
  block.when(js`!${out}.isEmpty`).add(failure(procedure, "a function may make content only inside func:result"));
  block.add(js`return ${result} ?? ""`);
}

/** The code of a template, function or attribute set. `callOf` writes its calls. */
export function writeProcedure(procedure: Procedure, linker: Linker, routine: Routine, isDeep: boolean): Code {
  const [out, node, position, size, depth, rule] = ["out", "node", "position", "size", "depth", "rule"].map(
    (hint) => new Identifier(hint),
  );
  const params = procedure.params.map(() => new Identifier("param"));
  const isFunction = procedure.kind === "function";
  const signature = [
    ...(isFunction ? [] : [out]),
    node,
    position,
    size,
    depth,
    ...(procedure.needs.rule ? [rule] : []),
    ...params,
  ];
  const where = whereOf(procedure);
  const body = new Block();
  if (isDeep) body.add(js`if (${depth} > ${RUN}.maxDepth) throw ${tooDeep}(${RUN}, ${where})`);
  else
    body.add(js`if (${needsDeepForm(procedure, depth)}) return ${routineCode(routine)}.callDeep(${RUN}, ${signature})`);

  const isTraced = linker.tracesTemplates && procedure.kind !== "attribute-set";
  const point = isTraced ? constant(linker.tracePoint("template", procedure.where), "point") : undefined;
  if (point !== undefined) body.add(js`${RUN}.enter(${point}, ${node})`);
  const turns = !isTraced && endsWithCallOf(procedure, procedure.body, linker) ? body.mutable("turns", 0) : undefined;
  const block = body.nest(js`try`);
  block.add(TICK);
  const scope = new XsltScope({ linker, isDeep, depth }, node);
  const focus = { out, position, size, rule: procedure.needs.rule ? rule : undefined };
  const context = new InstructionContext(block, scope, node, focus);
  if (isFunction) writeFunctionBody(procedure, params, context);
  else if (turns !== undefined) writeAsLoop(procedure, params, context, turns);
  else writeParamsAndBody(procedure, params, context);

  const error = new Identifier("error");
  body.nest(js`catch (${error})`).add(js`throw ${addFrame}(${error}, ${where}, ${turns ? js`${turns} + 1` : 1})`);
  if (point !== undefined) body.nest(js`finally`).add(js`${RUN}.leave(${point})`);
  return functionOf(routine, isDeep, signature, body);
}
