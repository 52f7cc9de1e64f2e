import { Block } from "../../codegen/block.js";
import { type Code, joined, js } from "../../codegen/code.js";
import { stringValue } from "../../xml/tree.js";
import { requireNodes, setOf } from "../runtime/nodes.js";
import { type ArithmeticOperator, type Binary, type Call, CONTEXT, type Expression, isCallTo } from "../syntax.js";
import { compileComparison, isNonBlank } from "./comparisons.js";
import { type Context, failure, siteOf, type Typed, USES_DOCUMENT, USES_FOCUS, VOLATILE, within } from "./context.js";
import { booleanFrom, numberFrom, stringFrom, valueFrom } from "./conversions.js";
import { definitionOf, typeOf, usesOf } from "./facts.js";
import { asFirstNode, compilePath, isPath, someNode } from "./paths.js";

// Each function here may add statements to `cx.block`, and gives an expression that is safe as an operand.

const ARITHMETIC: Readonly<Record<ArithmeticOperator, Code>> = {
  "+": js`+`,
  "-": js`-`,
  "*": js`*`,
  div: js`/`,
  mod: js`%`,
};

function operandsOf(expression: Binary<"logic", "and" | "or">): Expression[] {
  const operands: Expression[] = [];
  let rest: Expression = expression;
  for (; rest.kind === "logic" && rest.operator === expression.operator; rest = rest.left) operands.push(rest.right);
  return [rest, ...operands.reverse()];
}

function compileLogic(expression: Binary<"logic", "and" | "or">, cx: Context): Code {
  const isAnd = expression.operator === "and";
  const [first, ...others] = operandsOf(expression);
  const head = asBoolean(first, cx);
  const rest = others.map((operand) => {
    const block = new Block();
    return { block, code: asBoolean(operand, within(cx, block)) };
  });
  if (rest.every(({ block }) => block.isEmpty)) {
    return joined([head, ...rest.map(({ code }) => code)], isAnd ? js`&&` : js`||`);
  }
  const result = cx.block.mutable("holds", head);
  for (const { block, code } of rest) {
    cx.block.nest(isAnd ? js`if (${result})` : js`if (!${result})`, block).add(js`${result} = ${code}`);
  }
  return result;
}

function arityFault({ written, args }: Call, [fewest, most]: readonly [number, number]): string {
  const range = most === Number.POSITIVE_INFINITY ? `at least ${fewest}` : `${fewest} to ${most}`;
  return `${written}() takes ${fewest === most ? fewest : range} argument${most === 1 ? "" : "s"}, not ${args.length},`;
}

function compileCall(call: Call, cx: Context): Typed {
  const definition = definitionOf(call, cx.scope);
  if (definition === undefined) {
    const arity = cx.scope.function(call)?.arity;
    return { type: "any", code: failure(cx, arity ? arityFault(call, arity) : `unknown function ${call.written}()`) };
  }
  const args = definition.defaultsToContext && call.args.length === 0 ? [CONTEXT] : call.args;
  return { type: definition.type, code: definition.compile(args, cx) };
}

function compileHere(expression: Expression, cx: Context): Typed {
  switch (expression.kind) {
    case "string":
    case "number":
      return { type: expression.kind, code: js`${expression.value}` };
    case "context":
      return { type: "node", code: cx.node };
    case "root":
      return { type: "node", code: js`${cx.node}.document.root` };
    case "negate":
      return { type: "number", code: js`(-${asNumber(expression.operand, cx)})` };
    case "arithmetic": {
      const { left, operator, right } = expression;
      return { type: "number", code: js`(${asNumber(left, cx)} ${ARITHMETIC[operator]} ${asNumber(right, cx)})` };
    }
    case "logic":
      return { type: "boolean", code: compileLogic(expression, cx) };
    case "comparison":
      return { type: "boolean", code: compileComparison(expression, cx) };
    case "variable":
      return (
        cx.scope.variable(expression.name) ?? {
          type: "any",
          code: failure(cx, `the variable $${expression.written} is not declared`),
        }
      );
    case "call":
      return compileCall(expression, cx);
    case "failure":
      return { type: "any", code: failure(cx, expression.reason) };
    default:
      return compilePath(expression, cx);
  }
}

/** Whether a predicate evaluates this part of itself once (for each document), rather than for each node. */
export function isHoisted(expression: Expression, cx: Context): boolean {
  if (cx.invariants === null) return false;
  if (!isPath(expression) && !(expression.kind === "call" && expression.args.length > 0)) return false;
  return (usesOf(expression, cx.scope) & ((USES_FOCUS & ~USES_DOCUMENT) | VOLATILE)) === 0;
}

/** It is evaluated on first use, so that it cannot fail where the loop is empty. */
function hoist(expression: Expression, cx: Context, invariants: Block): Typed {
  const kept = invariants.mutable("invariant", undefined);
  let block: Block;
  if (usesOf(expression, cx.scope) & USES_DOCUMENT) {
    const keptFor = invariants.mutable("keptFor", null);
    block = cx.block.when(js`${keptFor} !== ${cx.node}.document`);
    block.add(js`${keptFor} = ${cx.node}.document`);
  } else block = cx.block.when(js`${kept} === undefined`);
  const { type, code } = compileHere(expression, { ...cx, block, invariants: null });
  block.add(js`${kept} = ${code}`);
  return { type, code: kept };
}

/** The value in the form that suits it best. */
export function compileTyped(expression: Expression, cx: Context): Typed {
  if (cx.invariants !== null && isHoisted(expression, cx)) return hoist(expression, cx, cx.invariants);
  return compileHere(expression, cx);
}

/** As `compileTyped`, for a user that reads only the first node of a node-set. */
function compileScalar(expression: Expression, cx: Context): Typed {
  return isPath(expression) ? { type: "node", code: asFirstNode(expression, cx) } : compileTyped(expression, cx);
}

export function asString(expression: Expression, cx: Context): Code {
  if (expression.kind === "context") return js`${stringValue}(${cx.node})`;
  return stringFrom(compileScalar(expression, cx));
}

export function asNumber(expression: Expression, cx: Context): Code {
  return numberFrom(compileScalar(expression, cx));
}

export function asBoolean(expression: Expression, cx: Context): Code {
  if (isPath(expression) && !isHoisted(expression, cx)) return someNode(expression, cx);
  if (isCallTo(expression, "normalize-space") && expression.args.length <= 1) return isNonBlank(expression, cx);
  return booleanFrom(compileTyped(expression, cx));
}

export function asValue(expression: Expression, cx: Context): Code {
  return valueFrom(compileTyped(expression, cx));
}

/** An array of nodes in document order. */
export function asNodes(expression: Expression, cx: Context): Code {
  if (expression.kind === "context") return js`[${cx.node}]`;
  const value = compileTyped(expression, cx);
  if (value.type === "nodes") return value.code;
  return value.type === "node" ? js`${setOf}(${value.code})` : js`${requireNodes}(${valueFrom(value)}, ${siteOf(cx)})`;
}

export function isNodeTyped(expression: Expression, cx: Context): boolean {
  const type = typeOf(expression, cx.scope);
  return type === "node" || type === "nodes";
}
