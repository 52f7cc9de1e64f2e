import { type Axis, type Call, type Expression, isCallTo, isDoubleSlash, isPath, type Step, step } from "../syntax.js";
import {
  type Context,
  type FunctionDefinition,
  type Scope,
  type StaticType,
  USES_DOCUMENT,
  USES_FOCUS,
  USES_NODE,
  USES_POSITION,
  USES_SIZE,
  VOLATILE,
} from "./context.js";

/** The function that a call means, if there is one that takes so many arguments. */
export function definitionOf(call: Call, scope: Scope): FunctionDefinition | undefined {
  const definition = scope.function(call);
  const count = call.args.length;
  return definition && count >= definition.arity[0] && count <= definition.arity[1] ? definition : undefined;
}

export function typeOf(expression: Expression, scope: Scope): StaticType {
  switch (expression.kind) {
    case "string":
      return "string";
    case "number":
    case "negate":
    case "arithmetic":
      return "number";
    case "logic":
    case "comparison":
      return "boolean";
    case "context":
    case "root":
      return "node";
    case "union":
      return "nodes";
    case "step":
    case "filter":
      return orderOf(expression, scope) === "single" ? "node" : "nodes";
    case "variable":
      return scope.variable(expression.name)?.type ?? "any";
    case "call":
      return definitionOf(expression, scope)?.type ?? "any";
    case "failure":
      return "any";
  }
}

export function isNodeTyped(expression: Expression, { scope }: Context): boolean {
  const type = typeOf(expression, scope);
  return type === "node" || type === "nodes";
}

function usesOfAll(expressions: readonly Expression[], scope: Scope): number {
  let uses = 0;
  for (const expression of expressions) uses |= usesOf(expression, scope);
  return uses;
}

/** What the value depends on, as `USES_` bits. */
export function usesOf(expression: Expression, scope: Scope): number {
  switch (expression.kind) {
    case "string":
    case "number":
    case "failure":
      return 0;
    case "context":
      return USES_NODE;
    case "root":
      return USES_DOCUMENT;
    case "negate":
      return usesOf(expression.operand, scope);
    case "logic":
    case "comparison":
    case "arithmetic":
      return usesOf(expression.left, scope) | usesOf(expression.right, scope);
    case "union":
      return usesOfAll(expression.operands, scope);
    case "step":
    case "filter":
      return usesOf(expression.input, scope) | (usesOfAll(expression.predicates, scope) & ~USES_FOCUS);
    case "variable":
      return scope.variable(expression.name)?.uses ?? 0;
    case "call": {
      const definition = definitionOf(expression, scope);
      const implied = definition?.defaultsToContext && expression.args.length === 0 ? USES_NODE : 0;
      return (definition?.uses ?? 0) | implied | usesOfAll(expression.args, scope);
    }
  }
}

/** Whether every node that a predicate is tried on gives the expression the same value. */
export function isInvariant(expression: Expression, scope: Scope): boolean {
  return (usesOf(expression, scope) & (USES_FOCUS | VOLATILE)) === 0;
}

/** Whether a predicate evaluates this part of itself once (for each document), rather than for each node. */
export function isHoisted(expression: Expression, cx: Context): boolean {
  if (cx.invariants === null) return false;
  if (!isPath(expression) && !(expression.kind === "call" && expression.args.length > 0)) return false;
  return (usesOf(expression, cx.scope) & ((USES_FOCUS & ~USES_DOCUMENT) | VOLATILE)) === 0;
}

/** Whether a predicate can depend on where a node stands among the candidates. */
export function isPositional(predicate: Expression, scope: Scope): boolean {
  const type = typeOf(predicate, scope);
  return type === "number" || type === "any" || (usesOf(predicate, scope) & (USES_POSITION | USES_SIZE)) !== 0;
}

/** The one position that a predicate keeps, as an expression: `[3]`, `[$n + 1]`, `[position() = 3]`, `[last()]`. */
export function pickedPosition(predicate: Expression, scope: Scope): Expression | undefined {
  const compared = predicate.kind === "comparison" && predicate.operator === "=" && isPosition(predicate.left);
  const picked = compared ? predicate.right : predicate;
  if (typeOf(picked, scope) !== "number") return undefined;
  return isCallTo(picked, "last") || isInvariant(picked, scope) ? picked : undefined;
}

export function isPosition(expression: Expression): boolean {
  return isCallTo(expression, "position") && expression.args.length === 0;
}

/** `a//b` as one step, `a/descendant::b`, where that means the same. */
export function simplified(path: Step, scope: Scope): Step {
  const { input, axis, test, predicates } = path;
  if (axis !== "child" || input.kind !== "step" || !isDoubleSlash(input)) return path;
  if (predicates.some((predicate) => isPositional(predicate, scope))) return path;
  return step(input.input, "descendant", test, predicates);
}

/**
 * The order in which plain nested loops meet the nodes of an expression. From best to worst:
 * "single" is at most one node, "peers" is document order with none inside another, "sorted" is document order,
 * "reversed" is its opposite, "distinct" meets each node once, and "repeated" may meet one again.
 */
export type Order = "single" | "peers" | "sorted" | "reversed" | "distinct" | "repeated";

export function isSorted(order: Order): boolean {
  return order === "single" || order === "peers" || order === "sorted";
}

const FROM_ONE_NODE: Readonly<Record<Axis, Order>> = {
  self: "single",
  parent: "single",
  child: "peers",
  attribute: "peers",
  namespace: "peers",
  "following-sibling": "peers",
  descendant: "sorted",
  "descendant-or-self": "sorted",
  following: "sorted",
  ancestor: "reversed",
  "ancestor-or-self": "reversed",
  preceding: "reversed",
  "preceding-sibling": "reversed",
};

/** Whether the step gives at most one node for each node that it starts from. */
export function givesOneEach({ axis, test, predicates }: Step, scope: Scope): boolean {
  if (FROM_ONE_NODE[axis] === "single" || (axis === "attribute" && test.kind === "name")) return true;
  return predicates.some((predicate) => pickedPosition(predicate, scope) !== undefined);
}

function orderOfStep(path: Step, scope: Scope): Order {
  const { axis } = path;
  const met = orderOf(path.input, scope);
  if (met === "single") return givesOneEach(path, scope) ? "single" : FROM_ONE_NODE[axis];
  // Repeats are removed before the next step, so that they cannot multiply.
  const input = met === "repeated" ? "sorted" : met;
  if (axis === "self") return input;
  if (axis === "attribute" || axis === "namespace") return isSorted(input) ? "peers" : "distinct";
  if (axis === "child") return input === "peers" ? "peers" : "distinct";
  return input === "peers" && (axis === "descendant" || axis === "descendant-or-self") ? "sorted" : "repeated";
}

export function orderOf(expression: Expression, scope: Scope): Order {
  if (expression.kind === "step") return orderOfStep(simplified(expression, scope), scope);
  if (expression.kind !== "filter") return typeOf(expression, scope) === "node" ? "single" : "sorted";
  if (expression.predicates.some((predicate) => pickedPosition(predicate, scope) !== undefined)) return "single";
  const input = orderOf(expression.input, scope);
  return isSorted(input) ? input : "sorted";
}
