import { Block } from "../../codegen/block.js";
import { type Code, joined, js } from "../../codegen/code.js";
import { stringValue } from "../../xml/tree.js";
import { requireNodes, setOf } from "../runtime/nodes.js";
import type { SourcePosition } from "../source-position.js";
import {
  type ArithmeticOperator,
  type Binary,
  type Call,
  CONTEXT,
  type Expression,
  isCallTo,
  isPath,
} from "../syntax.js";
import { compileComparison, isNonBlank } from "./comparisons.js";
import type { Scope } from "./context.js";
import { type Context, failure, type Typed, USES_DOCUMENT, whereOf } from "./context.js";
import { booleanFrom, numberFrom, stringFrom, valueFrom } from "./conversions.js";
import { definitionOf, isHoisted, usesOf } from "./facts.js";
import { asFirstNode, compilePath, someNode } from "./paths.js";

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
  const head = cx.asBoolean(first);
  const rest = others.map((operand) => {
    const block = new Block();
    return { block, code: cx.within(block).asBoolean(operand) };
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

export function describeWrongArity({ written, args }: Call, [fewest, most]: readonly [number, number]): string {
  const range = most === Number.POSITIVE_INFINITY ? `at least ${fewest}` : `${fewest} to ${most}`;
  return `${written}() takes ${fewest === most ? fewest : range} argument${most === 1 ? "" : "s"}, not ${args.length},`;
}

function compileCall(call: Call, cx: Context): Typed {
  const definition = definitionOf(call, cx.scope);
  if (definition === undefined) {
    const arity = cx.scope.function(call)?.arity;
    return {
      type: "any",
      code: failure(cx, arity ? describeWrongArity(call, arity) : `unknown function ${call.written}()`),
    };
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
      return { type: "number", code: js`(-${cx.asNumber(expression.operand)})` };
    case "arithmetic": {
      const { left, operator, right } = expression;
      return { type: "number", code: js`(${cx.asNumber(left)} ${ARITHMETIC[operator]} ${cx.asNumber(right)})` };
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

/** Evaluates a loop-invariant expression once. That happens on first use, so that it cannot fail where the loop is empty. */
function hoist(expression: Expression, cx: Context, invariants: Block): Typed {
  const kept = invariants.mutable("invariant", undefined);
  let block: Block;
  if (usesOf(expression, cx.scope) & USES_DOCUMENT) {
    const keptFor = invariants.mutable("keptFor", null);
    block = cx.block.when(js`${keptFor} !== ${cx.node}.document`);
    block.add(js`${keptFor} = ${cx.node}.document`);
  } else block = cx.block.when(js`${kept} === undefined`);
  const { type, code } = compileHere(expression, cx.within(block).withInvariants(null));
  block.add(js`${kept} = ${code}`);
  return { type, code: kept };
}

/** The value for a user that reads only the first node of a node-set. */
function compileScalar(expression: Expression, cx: Context): Typed {
  return isPath(expression) ? { type: "node", code: asFirstNode(expression, cx) } : cx.asTyped(expression);
}

/** The XPath compiler. Make one for the block that an expression belongs in, and ask it for the type that you need. */
export class XPathContext implements Context {
  readonly block: Block;
  readonly scope: Scope;
  readonly where: SourcePosition;
  readonly node: Code;
  readonly position: Code;
  readonly size: Code;
  readonly invariants: Block | null;

  constructor(
    block: Block,
    scope: Scope,
    where: SourcePosition,
    node: Code,
    position: Code,
    size: Code,
    invariants: Block | null = null,
  ) {
    this.block = block;
    this.scope = scope;
    this.where = where;
    this.node = node;
    this.position = position;
    this.size = size;
    this.invariants = invariants;
  }

  within(block: Block): Context {
    return new XPathContext(block, this.scope, this.where, this.node, this.position, this.size, this.invariants);
  }

  withFocus(node: Code, position = this.position, size = this.size): Context {
    return new XPathContext(this.block, this.scope, this.where, node, position, size, this.invariants);
  }

  withInvariants(invariants: Block | null): Context {
    return new XPathContext(this.block, this.scope, this.where, this.node, this.position, this.size, invariants);
  }

  asTyped(expression: Expression): Typed {
    if (this.invariants !== null && isHoisted(expression, this)) return hoist(expression, this, this.invariants);
    return compileHere(expression, this);
  }

  asString(expression: Expression): Code {
    if (expression.kind === "context") return js`${stringValue}(${this.node})`;
    return stringFrom(compileScalar(expression, this));
  }

  asNumber(expression: Expression): Code {
    return numberFrom(compileScalar(expression, this));
  }

  asBoolean(expression: Expression): Code {
    if (isPath(expression) && !isHoisted(expression, this)) return someNode(expression, this);
    if (isCallTo(expression, "normalize-space") && expression.args.length <= 1) return isNonBlank(expression, this);
    return booleanFrom(this.asTyped(expression));
  }

  asValue(expression: Expression): Code {
    return valueFrom(this.asTyped(expression));
  }

  asNodes(expression: Expression): Code {
    if (expression.kind === "context") return js`[${this.node}]`;
    const value = this.asTyped(expression);
    if (value.type === "nodes") return value.code;
    if (value.type === "node") return js`${setOf}(${value.code})`;
    return js`${requireNodes}(${valueFrom(value)}, ${whereOf(this)})`;
  }
}
