import { type Code, js } from "../../codegen/code.js";
import { isBlank } from "../../strings.js";
import { stringValue } from "../../xml/tree.js";
import { textToNumber } from "../convert.js";
import {
  compareValues,
  compareWithNode,
  compareWithNumber,
  compareWithText,
  isEquality,
  MIRRORED,
} from "../runtime/compare.js";
import { type Binary, type Call, CONTEXT, type Comparator, type Expression, isCallTo } from "../syntax.js";
import type { Context, StaticType } from "./context.js";
import { isNodeTyped, typeOf } from "./facts.js";
import { asFirstNode, someNode } from "./paths.js";

const OPERATORS: Readonly<Record<Comparator, Code>> = {
  "=": js`===`,
  "!=": js`!==`,
  "<": js`<`,
  "<=": js`<=`,
  ">": js`>`,
  ">=": js`>=`,
};

/** The operand that is higher here goes on the left, which halves the cases. */
const RANK: Readonly<Record<StaticType, number>> = {
  any: 5,
  nodes: 4,
  node: 3,
  text: 2,
  fragment: 2,
  string: 1,
  number: 1,
  boolean: 0,
};

/** `boolean(normalize-space(x))`, without making the string. */
export function isNonBlank({ args }: Call, cx: Context): Code {
  return js`!${isBlank}(${cx.asString(args[0] ?? CONTEXT)})`;
}

/** The node-set in `generate-id(x)`. */
function identified(expression: Expression, cx: Context): Expression | undefined {
  if (!isCallTo(expression, "generate-id") || expression.args.length > 1 || !cx.scope.function(expression)) {
    return undefined;
  }
  const nodes = expression.args[0] ?? CONTEXT;
  return isNodeTyped(nodes, cx) ? nodes : undefined;
}

/** Idioms that need no strings: `generate-id(a) = generate-id(b)` and `normalize-space(a) = ''`. */
function compileIdiom({ left, operator, right }: Binary<"comparison", Comparator>, cx: Context): Code | undefined {
  if (!isEquality(operator)) return undefined;
  const [a, b] = [identified(left, cx), identified(right, cx)];
  if (a && b) return js`(${asFirstNode(a, cx)} ${OPERATORS[operator]} ${asFirstNode(b, cx)})`;
  if (isCallTo(left, "normalize-space") && left.args.length <= 1 && right.kind === "string" && right.value === "") {
    return operator === "=" ? js`!${isNonBlank(left, cx)}` : isNonBlank(left, cx);
  }
  return undefined;
}

function compareAny(left: Expression, operator: Comparator, right: Expression, cx: Context): Code {
  const value = cx.asValue(left);
  const type = typeOf(right, cx.scope);
  if (type === "string") return js`${compareWithText}(${value}, ${operator}, ${cx.asString(right)})`;
  if (type === "number") return js`${compareWithNumber}(${value}, ${operator}, ${cx.asNumber(right)})`;
  if (type === "node") return js`${compareWithNode}(${value}, ${operator}, ${cx.asTyped(right).code})`;
  return js`${compareValues}(${value}, ${operator}, ${cx.asValue(right)})`;
}

/** Compares each node with one string, number or node, and stops at the first that fits. */
function compareNodes(nodes: Expression, operator: Comparator, other: Expression, cx: Context): Code {
  const type = typeOf(other, cx.scope);
  const numeric = type === "number" || !isEquality(operator);
  const sign = OPERATORS[operator];
  if (type === "node") {
    const node = cx.block.bind("other", asFirstNode(other, cx));
    const text = cx.block.bind("wanted", js`${node} === null ? null : ${stringValue}(${node})`);
    const wanted = numeric ? cx.block.bind("wanted", js`${textToNumber}(${text} ?? "")`) : text;
    return js`(${someValue(nodes, cx, numeric, (value) => js`${value} ${sign} ${wanted}`)} && ${text} !== null)`;
  }
  const code = numeric ? cx.asNumber(other) : cx.asString(other);
  const wanted = other.kind === (numeric ? "number" : "string") ? code : cx.block.bind("wanted", code);
  return someValue(nodes, cx, numeric, (value) => js`${value} ${sign} ${wanted}`);
}

function someValue(nodes: Expression, cx: Context, numeric: boolean, fits: (value: Code) => Code): Code {
  const test = (node: Code): Code => {
    const text = js`${stringValue}(${node})`;
    return fits(numeric ? js`${textToNumber}(${text})` : text);
  };
  if (nodes.kind === "context") return js`(${test(cx.node)})`;
  if (typeOf(nodes, cx.scope) !== "node") return someNode(nodes, cx, test);
  const node = cx.block.bind("found", asFirstNode(nodes, cx));
  return js`(${node} !== null && ${test(node)})`;
}

/** XPath 1.0, section 3.4, decided at compile time as far as the types are known. */
export function compileComparison(comparison: Binary<"comparison", Comparator>, cx: Context): Code {
  const idiom = compileIdiom(comparison, cx);
  if (idiom !== undefined) return idiom;
  let { left, operator, right } = comparison;
  let [leftType, rightType] = [typeOf(left, cx.scope), typeOf(right, cx.scope)];
  if (RANK[leftType] < RANK[rightType]) {
    [left, leftType, operator, right, rightType] = [right, rightType, MIRRORED[operator], left, leftType];
  }
  const sign = OPERATORS[operator];
  if (leftType === "any" || rightType === "nodes") return compareAny(left, operator, right, cx);
  if (rightType === "boolean" && (isEquality(operator) || RANK[leftType] > RANK.string)) {
    return js`(${cx.asBoolean(left)} ${sign} ${cx.asBoolean(right)})`;
  }
  if (leftType === "nodes" || leftType === "node") return compareNodes(left, operator, right, cx);
  if (isEquality(operator) && leftType !== "number" && rightType !== "number") {
    return js`(${cx.asString(left)} ${sign} ${cx.asString(right)})`;
  }
  return js`(${cx.asNumber(left)} ${sign} ${cx.asNumber(right)})`;
}
