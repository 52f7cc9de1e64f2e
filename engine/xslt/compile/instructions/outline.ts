// Outlining: the long body of a branch or a loop becomes a function of its own. A branch that is never taken is then
// never compiled, and V8 optimizes several small functions much sooner than one large one. That halves the time of
// a stylesheet with a very long template.
import { Block } from "../../../codegen/block.js";
import { type Code, Identifier } from "../../../codegen/code.js";
import { located } from "../../../errors.js";
import type { Routine } from "../../runtime/routine.js";
import type { Body } from "../../syntax.js";
import { sizeOf } from "../body-size.js";
import { InstructionContext, type TailCall } from "../context.js";
import { functionOf, invocation, localsOf, routineCode, XsltScope } from "../scope.js";

/** A body with fewer instructions costs less to compile than a function does. */
const LONG_BODY = 8;
/** These two bound the stack that one call of a template takes. */
const MAX_SPLITS = 3;
const MAX_LOCALS = 16;

function writeFunction(body: Body, outer: XsltScope, routine: Routine): Code {
  const { linker, splits = 0 } = outer.unit;
  const params = ["out", "node", "position", "size", "depth", "rule"].map((hint) => new Identifier(hint));
  const [out, node, position, size, depth, rule] = params;
  let scope = new XsltScope({ linker, isDeep: false, depth, splits: splits + 1 }, node);
  for (const { name, type, uses } of localsOf(outer)) {
    const code = new Identifier("variable");
    params.push(code);
    scope = scope.declaring(name, { type, uses, code });
  }
  const block = new Block();
  new InstructionContext(block, scope, node, { out, position, size, rule }).writeBody(body);
  return functionOf(routine, false, params, block);
}

/** Writes the body of a branch or a loop: in place if it is short, and otherwise as a call. */
export function writeOutlined(body: Body, context: InstructionContext, tail?: TailCall): void {
  const { block, scope, out, node, position, size, rule } = context;
  const { linker, isDeep, depth, splits = 0 } = scope.unit;
  // Such a body assigns to the variables of the function around it, or yields from that.
  const isBound = tail !== undefined || context.isString || context.result !== null || isDeep;
  const locals = isBound || splits === MAX_SPLITS || sizeOf(body, LONG_BODY) < LONG_BODY ? undefined : localsOf(scope);
  if (locals === undefined || locals.length > MAX_LOCALS) {
    context.writeBody(body, tail);
    return;
  }
  const routine = linker.newRoutine(
    "part",
    () => located(body[0].where.location, "a part of a template"),
    (own) => writeFunction(body, scope, own),
  );
  const args = [out, node, position, size, depth, rule, ...locals.map(({ code }) => code)];
  block.add(invocation(scope.unit, routineCode(routine), args));
}
