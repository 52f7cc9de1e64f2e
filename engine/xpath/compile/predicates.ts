import type { Block } from "../../codegen/block.js";
import { type Code, js } from "../../codegen/code.js";
import { keeps } from "../runtime/nodes.js";
import { type Expression, isCallTo } from "../syntax.js";
import { eachInArray, ifPresent, type Visit } from "./axes.js";
import { type Context, USES_SIZE } from "./context.js";
import { isInvariant, isPosition, isPositional, pickedPosition, typeOf, usesOf } from "./facts.js";

/** Writes a loop into `block`. */
export type Loop = (block: Block, visit: Visit) => void;

/** Stands for a position or size that the static facts say is never read. */
export const UNREAD = js`0`;

/** The condition under which a predicate keeps the focus of `cx`. */
function holds(predicate: Expression, cx: Context): Code {
  const type = typeOf(predicate, cx.scope);
  if (type === "number") return js`${cx.asNumber(predicate)} === ${cx.position}`;
  return type === "any" ? js`${keeps}(${cx.asValue(predicate)}, ${cx.position})` : cx.asBoolean(predicate);
}

/** The block in which the predicate is known to keep `node`. */
export function keeping(predicate: Expression, cx: Context, node: Code, position = UNREAD, size = UNREAD): Block {
  return cx.block.when(holds(predicate, cx.withFocus(node, position, size)));
}

/** A position after which the predicate keeps nothing, as in `[position() < 5]`. */
function upperBound(predicate: Expression, cx: Context): Expression | undefined {
  if (predicate.kind !== "comparison" || !isPosition(predicate.left)) return undefined;
  const { operator, right } = predicate;
  const bounded = (operator === "<" || operator === "<=") && typeOf(right, cx.scope) === "number";
  return bounded && isInvariant(right, cx.scope) ? right : undefined;
}

export function collect(loop: Loop, block: Block): Code {
  const nodes = block.snapshot("nodes", js`[]`);
  loop(block, (node, body) => body.add(js`${nodes}.push(${node})`));
  return nodes;
}

function lastOnly(loop: Loop): Loop {
  return (block, visit) => {
    const last = block.mutable("last", null);
    loop(block, (node, body) => body.add(js`${last} = ${node}`));
    ifPresent(block, last, visit);
  };
}

/** Filters an array, whose size the predicate can read. */
export function filteredArray(array: (block: Block) => Code, predicate: Expression, cx: Context): Loop {
  return (block, visit) => {
    const nodes = block.bind("nodes", array(block));
    eachInArray(block, nodes, (node, body, index) => {
      visit(node, keeping(predicate, cx.within(body), node, js`(${index} + 1)`, js`${nodes}.length`));
    });
  };
}

/** Counts the candidates as they come, and leaves the loop once no later one can be kept. */
function counted(loop: Loop, predicate: Expression, picked: Expression | undefined, cx: Context): Loop {
  const bound = picked ?? upperBound(predicate, cx);
  const mayBeNumber = typeOf(predicate, cx.scope) === "any" && isInvariant(predicate, cx.scope);
  return (block, visit) => {
    const position = block.mutable("position", 0);
    const [search, exit] = bound !== undefined || mayBeNumber ? block.exitable("enough") : [block, undefined];
    loop(search, (node, body) => {
      body.add(js`${position}++`);
      const inner = cx.within(body);
      visit(node, keeping(predicate, inner, node, position).reserve());
      if (exit === undefined) return;
      const reached = bound
        ? js`${position} >= ${inner.asNumber(bound)}`
        : js`${position} === ${inner.asValue(predicate)}`;
      body.when(reached).add(exit);
    });
  };
}

function filteredOnce(loop: Loop, predicate: Expression, cx: Context): Loop {
  if (!isPositional(predicate, cx.scope)) {
    return (block, visit) => loop(block, (node, body) => visit(node, keeping(predicate, cx.within(body), node)));
  }
  const picked = pickedPosition(predicate, cx.scope);
  if (picked !== undefined && isCallTo(picked, "last")) return lastOnly(loop);
  if (picked?.kind === "number" && picked.value === 1) return firstOnly(loop);
  if (usesOf(predicate, cx.scope) & USES_SIZE) return filteredArray((block) => collect(loop, block), predicate, cx);
  return counted(loop, predicate, picked, cx);
}

/** The first node of a loop, or null. */
export function firstIn(loop: Loop, block: Block): Code {
  const first = block.mutable("first", null);
  const [search, exit] = block.exitable("search");
  loop(search, (node, body) => {
    body.add(js`${first} = ${node}`);
    body.add(exit);
  });
  return first;
}

function firstOnly(loop: Loop): Loop {
  return (block, visit) => ifPresent(block, firstIn(loop, block), visit);
}

/** A loop over those nodes of `loop` that the predicates keep. No array is made unless one reads `last()`. */
export function filtered(loop: Loop, predicates: readonly Expression[], cx: Context): Loop {
  return predicates.reduce((kept, predicate) => filteredOnce(kept, predicate, cx), loop);
}
