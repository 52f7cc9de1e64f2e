import { toBoolean, toNumber, toText } from "../../xpath/convert.js";
import { External, type NodeSet, type Value } from "../../xpath/values.js";
import type { CallContext, Deferred, ExtensionFunction, RunServices } from "../contract.js";
import { contextual, evaluating, pure, withRun } from "../define.js";
import { firstOfEach } from "../exslt/sets.js";
import { unwrap } from "../handles.js";
import { NewNodes } from "../new-nodes.js";
import { textWithin } from "../work.js";

/** An expression with the names and variables of the place where `saxon:expression` was called. */
class StoredExpression {
  private readonly text: string;
  private readonly origin: CallContext;
  readonly evaluate: Deferred;

  constructor(origin: CallContext, text: string) {
    this.text = text;
    this.origin = origin;
    // A reference to a parameter cannot be compiled until its value is known.
    this.evaluate = /\$p[1-9]/.test(text) ? (focus) => this.with([])(focus) : origin.compile(text);
  }

  with(parameters: readonly Value[]): Deferred {
    return compileWith(this.origin, this.text, parameters);
  }
}

/** The parameters are the variables `$p1`, `$p2` and so on. */
function compileWith(context: CallContext, text: string, parameters: readonly Value[]): Deferred {
  if (parameters.length === 0) return context.compile(text);
  return context.compile(text, new Map(parameters.map((value, index) => [`p${index + 1}`, value])));
}

const stored = (value: Value) => unwrap(value, StoredExpression, "the result of saxon:expression()");

/** The value of a stored expression at the node with some index, or else that node's string-value. */
function keysOf(run: RunServices, nodes: NodeSet, expression?: Value): (index: number) => Value {
  if (expression === undefined) return (index) => textWithin(run, nodes[index]);
  const { evaluate } = stored(expression);
  return (index) => {
    run.spend(1);
    return evaluate({ node: nodes[index], position: index + 1, size: nodes.length });
  };
}

function numbersOf(run: RunServices, nodes: NodeSet, expression?: Value): number[] {
  const keyAt = keysOf(run, nodes, expression);
  return nodes.map((_node, index) => toNumber(keyAt(index)));
}

/** Unlike EXSLT, Saxon skips values that are not numbers. */
function best(numbers: number[], sign: 1 | -1): number {
  return numbers.reduce((found, next) => (sign * next > sign * found ? next : found), -sign * Number.POSITIVE_INFINITY);
}

function ofNumbers(combine: (numbers: number[]) => number) {
  return withRun(["nodes", "any?"], "number", ({ run }, nodes, key) => combine(numbersOf(run, nodes, key)));
}

/** Of nodes that tie, Saxon 6 gives the first. Later versions give all, if there is an expression. */
export function extremeNodes(sign: 1 | -1, ties: "first" | "all") {
  return withRun(["nodes", "any?"], "nodes", ({ run }, nodes, key) => {
    const numbers = numbersOf(run, nodes, key);
    const wanted = best(numbers, sign);
    const found = nodes.filter((_node, index) => numbers[index] === wanted);
    return ties === "all" && key !== undefined ? found : found.slice(0, 1);
  });
}

/** The index of the first node at which the expression has the given boolean value, or -1. */
function firstWhere(run: RunServices, nodes: NodeSet, test: Value, truth: boolean): number {
  const keyAt = keysOf(run, nodes, test);
  return nodes.findIndex((_node, index) => toBoolean(keyAt(index)) === truth);
}

/** A node-set has no order but the document's, so the result is copies, in a new document. */
const sort = withRun(["nodes", "any?"], "nodes", ({ run }, nodes, expression) => {
  const keyAt = keysOf(run, nodes, expression);
  const keys = nodes.map((_node, index) => keyAt(index));
  const compare = keys.every((key) => typeof key === "number") ? byNumber(keys) : byCodePoints(run, keys);
  const copies = new NewNodes(run);
  const sorted = Array.from(nodes.keys())
    .sort(compare)
    .map((index) => copies.copy(nodes[index]));
  copies.finish();
  return sorted.flat();
});

type Comparison = (a: number, b: number) => number;

/** NaN comes first, as in `xsl:sort`. */
function byNumber(keys: number[]): Comparison {
  const ranks = keys.map((key) => (Number.isNaN(key) ? Number.NEGATIVE_INFINITY : key));
  return (a, b) => ranks[a] - ranks[b] || 0;
}

/** UTF-8 sorts as code points do, which UTF-16 does not. */
function byCodePoints(run: RunServices, keys: Value[]): Comparison {
  let size = 0;
  const bytes = keys.map((key) => {
    const text = toText(key);
    size += text.length;
    run.checkLength(size);
    return Buffer.from(text);
  });
  return (a, b) => {
    run.spend(1);
    return Buffer.compare(bytes[a], bytes[b]);
  };
}

/** Saxon's functions that evaluate XPath, or apply a stored expression to each of some nodes. */
export const expressionFunctions: Record<string, ExtensionFunction> = {
  evaluate: evaluating(["string", "any..."], "any", (context, text, ...values) => compileWith(context, text, values)()),
  expression: evaluating(["string"], "any", (context, text) => new External(new StoredExpression(context, text))),
  eval: contextual(["any", "any..."], "any", (context, expression, ...values) => {
    const found = stored(expression);
    return (values.length === 0 ? found.evaluate : found.with(values))(context);
  }),
  if: pure(["boolean", "deferred", "deferred"], "any", (test, then, otherwise) => (test ? then() : otherwise())),
  max: ofNumbers((numbers) => best(numbers, 1)),
  min: ofNumbers((numbers) => best(numbers, -1)),
  sum: ofNumbers((numbers) => numbers.reduce((total, next) => total + next, 0)),
  exists: withRun(["nodes", "any"], "boolean", ({ run }, nodes, test) => firstWhere(run, nodes, test, true) >= 0),
  "for-all": withRun(["nodes", "any"], "boolean", ({ run }, nodes, test) => firstWhere(run, nodes, test, false) < 0),
  leading: withRun(["nodes", "any"], "nodes", ({ run }, nodes, test) => {
    const end = firstWhere(run, nodes, test, false);
    return end < 0 ? nodes : nodes.slice(0, end);
  }),
  distinct: withRun(["nodes", "any?"], "nodes", ({ run }, nodes, key) => {
    const keyAt = keysOf(run, nodes, key);
    return firstOfEach(nodes, (_node, index) => toText(keyAt(index)));
  }),
  sort,
};
