import { Block } from "../../codegen/block.js";
import { type Code, Identifier, js } from "../../codegen/code.js";
import { ATTRIBUTE, NAMESPACE, ROOT } from "../../xml/names.js";
import { passing } from "../../xpath/compile/axes.js";
import { type Context, RUN, TICK, USES_CURRENT, USES_LOCAL, VOLATILE } from "../../xpath/compile/context.js";
import { XPathContext } from "../../xpath/compile/expressions.js";
import { isPositional, pickedPosition, usesOf } from "../../xpath/compile/facts.js";
import { someNode } from "../../xpath/compile/paths.js";
import { keeping } from "../../xpath/compile/predicates.js";
import type { SourcePosition } from "../../xpath/source-position.js";
import { CONTEXT, type Expression, isCallTo, step } from "../../xpath/syntax.js";
import { isStep } from "../read/patterns.js";
import { isAmong, selectionsIn } from "../runtime/positions.js";
import type { Pattern, PatternPath, PatternStep } from "../syntax.js";
import { scopeOf, type XsltScope } from "./scope.js";

/** The block in which the node is of a kind and name that the step can match. */
function passingStep({ axis, test }: PatternStep, block: Block, node: Code): Block {
  if (test.kind !== "any") {
    return (axis === "attribute") === (test.nodeKind === ATTRIBUTE)
      ? passing(block, node, [test])
      : block.when(js`false`);
  }
  if (axis === "attribute") return block.when(js`${node}.kind === ${ATTRIBUTE}`);
  return block.when(js`${node}.kind !== ${ATTRIBUTE} && ${node}.kind !== ${ROOT} && ${node}.kind !== ${NAMESPACE}`);
}

/** A node matches `[1]` or `[last()]` if it has no matching sibling on this axis. */
function emptySide(predicate: Expression, cx: Context): "preceding-sibling" | "following-sibling" | undefined {
  const picked = pickedPosition(predicate, cx.scope);
  if (picked?.kind === "number" && picked.value === 1) return "preceding-sibling";
  return picked !== undefined && isCallTo(picked, "last") ? "following-sibling" : undefined;
}

/** The block in which the node is among those of `select`, which a run evaluates once for each `origin`. */
function amongRemembered(origin: Code, select: (into: Block) => Code, cx: Context): Block {
  const { block, node } = cx;
  const selections = block.bind("selections", js`${selectionsIn}(${RUN}, ${scopeOf(cx).unit.linker.newSlot()})`);
  const missing = block.when(js`!${selections}.has(${origin})`);
  missing.add(js`${selections}.set(${origin}, ${select(missing)})`);
  return block.when(js`${isAmong}(${selections}.get(${origin}), ${node})`);
}

/** Tests positions by taking the step from the parent, once for all its children where that gives the same. */
function selectedByParent({ axis, test, predicates }: PatternStep, cx: Context): Block {
  const { block, node } = cx;
  const parent = block.bind("parent", js`${node}.parent`);
  const select = (into: Block) =>
    cx
      .within(into)
      .withFocus(parent)
      .asNodes(step(CONTEXT, axis, test, predicates));
  if (predicates.some((predicate) => usesOf(predicate, cx.scope) & (USES_CURRENT | USES_LOCAL | VOLATILE))) {
    return block.when(js`${isAmong}(${select(block)}, ${node})`);
  }
  return amongRemembered(parent, select, cx);
}

function passingPredicates(path: PatternStep, cx: Context): Block {
  const { axis, test, predicates } = path;
  const positional = predicates.filter((predicate) => isPositional(predicate, cx.scope));
  const side = positional.length === 1 && axis === "child" ? emptySide(positional[0], cx) : undefined;
  if (positional.length > 0 && side === undefined) return selectedByParent(path, cx);
  return predicates.reduce((block, predicate, index) => {
    if (side === undefined || predicate !== positional[0]) return keeping(predicate, cx.within(block), cx.node);
    return block.when(js`!${someNode(step(CONTEXT, side, test, predicates.slice(0, index)), cx.within(block))}`);
  }, cx.block);
}

function passingAbove({ above, atAnyDepth }: PatternStep, cx: Context): Block {
  if (above === null || (above === "root" && atAnyDepth)) return cx.block;
  if (!atAnyDepth) return matchingPath(above, cx.withFocus(cx.block.bind("parent", js`${cx.node}.parent`)), false);
  const node = new Identifier("ancestor");
  const block = cx.block.nest(js`for (let ${node} = ${cx.node}.parent; ${node} !== null; ${node} = ${node}.parent)`);
  block.add(TICK);
  return matchingPath(above, cx.within(block).withFocus(node), false);
}

function matchingPath(path: PatternPath, cx: Context, isTested: boolean): Block {
  const { block, node } = cx;
  if (path === "root") return isTested ? block : block.when(js`${node}.kind === ${ROOT}`);
  if (!isStep(path)) return amongRemembered(js`${node}.document.root`, (into) => cx.within(into).asNodes(path), cx);
  const tested = cx.within(isTested ? block : passingStep(path, block, node));
  // The cheaper test goes first: one parent's name, or else the predicates before a walk up the tree.
  if (path.atAnyDepth) return passingAbove(path, cx.within(passingPredicates(path, tested)));
  return passingPredicates(path, cx.within(passingAbove(path, tested)));
}

/**
 * The block in which `node` matches. It may be inside a loop, so what is written there must leave it.
 * `isTested` says that the node's kind and name are known to fit.
 */
export function matching(
  path: PatternPath,
  where: SourcePosition,
  block: Block,
  scope: XsltScope,
  node: Code,
  isTested = false,
): Block {
  return matchingPath(path, new XPathContext(block, scope.at(node), where, node, js`1`, js`1`), isTested);
}

/** A pattern as a function from a node to a boolean. */
export function matcherOf({ alternatives, where }: Pattern, scope: XsltScope): Code {
  const node = new Identifier("candidate");
  const block = new Block();
  for (const path of alternatives) matching(path, where, block, scope.inClosure(), node).add(js`return true`);
  block.add(js`return false`);
  return js`(${node}) => ${block}`;
}

/** What matching depends on besides the node, as `USES_` bits. */
export function usesOfPattern({ alternatives }: Pattern, scope: XsltScope): number {
  let uses = 0;
  for (const alternative of alternatives) {
    for (
      let path: PatternPath | null = alternative;
      path !== null && path !== "root";
      path = isStep(path) ? path.above : null
    ) {
      for (const expression of isStep(path) ? path.predicates : [path]) uses |= usesOf(expression, scope);
    }
  }
  return uses;
}
