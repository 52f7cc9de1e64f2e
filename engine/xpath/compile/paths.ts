import { type Code, js } from "../../codegen/code.js";
import { inDocumentOrder, union } from "../node-sets.js";
import { attributeNamed, childNamed, childrenNamed } from "../runtime/axes.js";
import { filterBy, firstOf, lastOf, nodeAt, setOf } from "../runtime/nodes.js";
import { type Expression, type Filter, isCallTo, isPath, type Path, type Step, type Union } from "../syntax.js";
import { eachInArray, eachOnAxis, ifPresent, indexed, type Visit } from "./axes.js";
import { type Context, type Typed, USES_SIZE } from "./context.js";
import {
  givesOneEach,
  isHoisted,
  isInvariant,
  isSorted,
  type Order,
  orderOf,
  pickedPosition,
  simplified,
  typeOf,
  usesOf,
} from "./facts.js";
import { collect, filtered, filteredArray, firstIn, type Loop } from "./predicates.js";

/** What a loop's user needs: document order, each node once in any order, or only that each node is met. */
export type Need = "ordered" | "distinct" | "any";

/** The context for the predicates of a path that is written into `cx.block`. */
function forPredicates(cx: Context): Context {
  return cx.invariants === null ? cx.withInvariants(cx.block.reserve()) : cx;
}

function stepLoop(written: Step, cx: Context): Loop {
  const { input, axis, test, predicates } = simplified(written, cx.scope);
  const inner = predicates.length > 0 ? forPredicates(cx) : cx;
  return (block, visit) =>
    eachNode(input, cx.within(block), "distinct", (origin, body) => {
      const candidates: Loop = (into, each) => eachOnAxis(into, origin, axis, [test], each);
      filtered(candidates, predicates, inner)(body, visit);
    });
}

/** Whether the nodes are at hand as an array, so that a position can be looked up rather than counted to. */
function isArray(expression: Expression, cx: Context): boolean {
  if (isPath(expression)) return isHoisted(expression, cx) || !isSorted(orderOf(expression, cx.scope));
  return typeOf(expression, cx.scope) !== "node";
}

/** Filters an array without a loop, if the predicate has the same value for every node. */
function lookUp(input: Expression, predicate: Expression, cx: Context): Typed | undefined {
  if (!isArray(input, cx)) return undefined;
  const picked = pickedPosition(predicate, cx.scope);
  if (picked === undefined) {
    // A predicate that could fail must not be evaluated for an empty set.
    if (predicate.kind !== "variable" || !isInvariant(predicate, cx.scope)) return undefined;
    return { type: "nodes", code: js`${filterBy}(${cx.asNodes(input)}, ${cx.asValue(predicate)})` };
  }
  const nodes = cx.asNodes(input);
  const code = isCallTo(picked, "last") ? js`${lastOf}(${nodes})` : js`${nodeAt}(${nodes}, ${cx.asNumber(picked)})`;
  return { type: "node", code };
}

function filterLoop({ input, predicates }: Filter, cx: Context): Loop {
  const inner = forPredicates(cx);
  const [first, ...rest] = predicates;
  return (block, visit) => {
    const here = cx.within(block);
    const found = lookUp(input, first, here);
    let loop: Loop;
    if (found !== undefined) loop = (into, each) => eachInValue(found, cx.within(into), each);
    else if (isArray(input, here) && usesOf(first, cx.scope) & USES_SIZE) {
      loop = filteredArray((into) => cx.within(into).asNodes(input), first, inner);
    } else loop = filtered((into, each) => eachNode(input, cx.within(into), "ordered", each), [first], inner);
    filtered(loop, rest, inner)(block, visit);
  };
}

/** The steps of a union such as `@* | a | b`, which one pass over attributes and one over children can serve. */
function siblingSteps({ operands }: Union): readonly Step[] | undefined {
  const isPlain = (operand: Expression): operand is Step =>
    operand.kind === "step" &&
    operand.input.kind === "context" &&
    operand.predicates.length === 0 &&
    (operand.axis === "child" || operand.axis === "attribute");
  return operands.every(isPlain) ? operands : undefined;
}

function siblingLoop(steps: readonly Step[], cx: Context): Loop {
  const tests = (axis: string) => steps.filter((item) => item.axis === axis).map((item) => item.test);
  return (block, visit) => {
    for (const axis of ["attribute", "child"] as const) {
      if (tests(axis).length > 0) eachOnAxis(block, cx.node, axis, tests(axis), visit);
    }
  };
}

/** The nested loops of a path, in whatever order they meet its nodes. It is undefined for a union that has to be merged. */
function loopOf(path: Path, cx: Context, mayRepeatCode: boolean): Loop | undefined {
  if (path.kind === "step") return stepLoop(path, cx);
  if (path.kind === "filter") return filterLoop(path, cx);
  const steps = siblingSteps(path);
  if (steps === undefined) return undefined;
  return mayRepeatCode || steps.every((item) => item.axis === steps[0].axis) ? siblingLoop(steps, cx) : undefined;
}

function eachInValue({ type, code }: Typed, cx: Context, visit: Visit): void {
  if (type === "node") ifPresent(cx.block, code, visit);
  else eachInArray(cx.block, cx.block.bind("nodes", code), visit);
}

function canStream(path: Path, cx: Context, need: Need): boolean {
  if (isHoisted(path, cx)) return false;
  const order = orderOf(path, cx.scope);
  return isSorted(order) || need === "any" || (need === "distinct" && order !== "repeated");
}

/**
 * Writes a loop over the nodes of an expression, with no array where the order allows it.
 * `visit` is called once, unless `mayRepeatCode` says that its code is short enough to be written twice.
 */
export function eachNode(expression: Expression, cx: Context, need: Need, visit: Visit, mayRepeatCode = false): void {
  const loop = isPath(expression) && canStream(expression, cx, need) && loopOf(expression, cx, mayRepeatCode);
  if (loop) loop(cx.block, visit);
  else if (expression.kind === "context") visit(cx.node, cx.block);
  else if (expression.kind === "root") visit(cx.block.bind("root", js`${cx.node}.document.root`), cx.block);
  else if (typeOf(expression, cx.scope) === "node") eachInValue(cx.asTyped(expression), cx, visit);
  else eachInValue({ type: "nodes", code: cx.asNodes(expression) }, cx, visit);
}

/** The first node of a plain `a` or `@a` from a single node, without a loop of its own. */
function firstByName(path: Path, cx: Context): Code | undefined {
  if (path.kind !== "step" || path.predicates.length > 0 || typeOf(path.input, cx.scope) !== "node") return undefined;
  const { axis, test, input } = path;
  if (axis === "parent" && test.kind === "any" && input.kind === "context") return js`${cx.node}.parent`;
  if (test.kind !== "name" || (axis !== "child" && axis !== "attribute")) return undefined;
  return js`${axis === "child" ? childNamed : attributeNamed}(${cx.asTyped(input).code}, ${test.key})`;
}

function firstOfPath(path: Path, cx: Context): Code {
  const named = firstByName(path, cx);
  if (named !== undefined) return named;
  const loop = isSorted(orderOf(path, cx.scope)) && loopOf(path, cx, true);
  return loop ? firstIn(loop, cx.block) : js`${firstOf}(${nodesOfPath(path, cx)})`;
}

/** The first node in document order, or null. */
export function asFirstNode(expression: Expression, cx: Context): Code {
  if (isPath(expression) && !isHoisted(expression, cx)) return firstOfPath(expression, cx);
  if (typeOf(expression, cx.scope) === "node") return cx.asTyped(expression).code;
  return js`${firstOf}(${cx.asNodes(expression)})`;
}

/** Whether some node of the expression meets a condition; with none, whether there is a node. */
export function someNode(expression: Expression, cx: Context, condition?: (node: Code) => Code): Code {
  if (condition === undefined && isPath(expression)) {
    const named = firstByName(expression, cx);
    if (named !== undefined) return js`(${named} !== null)`;
  }
  const found = cx.block.mutable("exists", false);
  const [search, exit] = cx.block.exitable("search");
  const visit: Visit = (node, body) => {
    const hit = condition === undefined ? body : body.when(condition(node));
    hit.add(js`${found} = true`);
    hit.add(exit);
  };
  const isSplit = expression.kind === "union" && expression.operands.every(isPath) && !siblingSteps(expression);
  for (const part of isSplit ? expression.operands : [expression])
    eachNode(part, cx.within(search), "any", visit, true);
  return found;
}

/** The array that the tree's index holds for a plain `//name`. */
export function indexedNodes(path: Path, cx: Context): Code | undefined {
  if (path.kind !== "step") return undefined;
  const { input, axis, test, predicates } = simplified(path, cx.scope);
  if (predicates.length > 0 || (input.kind !== "context" && input.kind !== "root")) return undefined;
  return indexed(input.kind === "root" ? js`${cx.node}.document.root` : cx.node, axis, test);
}

/** The array of a plain `…/name`, by a call. A loop is no quicker, and is more code to compile. */
function namedChildren(path: Path, order: Order, cx: Context): Code | undefined {
  if (path.kind !== "step") return undefined;
  const { input, axis, test, predicates } = simplified(path, cx.scope);
  if (axis !== "child" || test.kind !== "name" || predicates.length > 0) return undefined;
  const children = js`${childrenNamed}(${cx.asNodes(input)}, ${test.key})`;
  return order === "peers" ? children : js`${inDocumentOrder}(${children})`;
}

function nodesOfPath(path: Path, cx: Context): Code {
  const order = orderOf(path, cx.scope);
  if (order === "single") return js`${setOf}(${firstOfPath(path, cx)})`;
  const called = indexedNodes(path, cx) ?? namedChildren(path, order, cx);
  if (called !== undefined) return called;
  const loop = loopOf(path, cx, true);
  if (loop === undefined) {
    const sets = (path as Union).operands.map((operand) => cx.asNodes(operand));
    return sets.reduce((left, right) => cx.block.bind("nodes", js`${union}(${left}, ${right})`));
  }
  if (order === "repeated" && !givesOneEach(path as Step, cx.scope)) {
    // A list with the repeats could be as long as the square of the document.
    const seen = cx.block.snapshot("seen", js`new Set()`);
    loop(cx.block, (node, body) => body.add(js`${seen}.add(${node})`));
    return js`${inDocumentOrder}([...${seen}])`;
  }
  const nodes = collect(loop, cx.block);
  if (order === "reversed") cx.block.add(js`${nodes}.reverse()`);
  return isSorted(order) || order === "reversed" ? nodes : js`${inDocumentOrder}(${nodes})`;
}

export function compilePath(path: Path, cx: Context): Typed {
  const type = typeOf(path, cx.scope);
  return { type, code: type === "node" ? firstOfPath(path, cx) : nodesOfPath(path, cx) };
}
