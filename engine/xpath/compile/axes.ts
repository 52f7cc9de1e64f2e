import type { Block } from "../../codegen/block.js";
import { type Code, Identifier, joined, js } from "../../codegen/code.js";
import { ELEMENT } from "../../xml/names.js";
import { nextWithin } from "../../xml/tree.js";
import {
  attributeNamed,
  childNamed,
  descendantsNamed,
  firstFollowing,
  firstNamespace,
  nextNamesake,
  nextPreceding,
  nextSibling,
} from "../runtime/axes.js";
import type { Axis, NodeTest } from "../syntax.js";
import { TICK } from "./context.js";

/** Writes the code that runs for each node of a loop. It is called once. */
export type Visit = (node: Code, block: Block) => void;

type Walk = (origin: Code, node: Code) => readonly [first: Code, next: Code];

const WALKS: Readonly<Record<Exclude<Axis, "self" | "parent">, Walk>> = {
  child: (origin, node) => [js`${origin}.firstChild`, js`${node}.next`],
  attribute: (origin, node) => [js`${origin}.firstAttribute`, js`${node}.next`],
  namespace: (origin, node) => [js`${firstNamespace}(${origin})`, js`${node}.next`],
  "following-sibling": (origin, node) => [js`${nextSibling}(${origin})`, js`${node}.next`],
  "preceding-sibling": (origin, node) => [js`${origin}.previous`, js`${node}.previous`],
  ancestor: (origin, node) => [js`${origin}.parent`, js`${node}.parent`],
  "ancestor-or-self": (origin, node) => [origin, js`${node}.parent`],
  descendant: (origin, node) => [js`${origin}.firstChild`, js`${nextWithin}(${node}, ${origin})`],
  "descendant-or-self": (origin, node) => [origin, js`${nextWithin}(${node}, ${origin})`],
  following: (origin, node) => [js`${firstFollowing}(${origin})`, js`${nextWithin}(${node}, null)`],
  preceding: (origin, node) => [js`${nextPreceding}(${origin}, ${origin})`, js`${nextPreceding}(${node}, ${origin})`],
};

/** The condition of a node test, or null if every node passes. */
function passes(node: Code, test: NodeTest): Code | null {
  if (test.kind === "any") return null;
  if (test.kind === "name") return js`${node}.key === ${test.key}`;
  const ofKind = js`${node}.kind === ${test.nodeKind}`;
  return test.kind === "kind" ? ofKind : js`(${ofKind} && ${node}.name.uri === ${test.uri})`;
}

/** The block in which `node` is known to pass one of the tests. */
export function passing(block: Block, node: Code, tests: readonly NodeTest[]): Block {
  const conditions = tests.map((test) => passes(node, test));
  return conditions.includes(null) ? block : block.when(joined(conditions as Code[], js`||`));
}

export function eachInArray(block: Block, array: Code, visit: (node: Code, block: Block, index: Code) => void): void {
  const index = new Identifier("index");
  const body = block.nest(js`for (let ${index} = 0; ${index} < ${array}.length; ${index}++)`);
  body.add(TICK);
  visit(body.snapshot("item", js`${array}[${index}]`), body, index);
}

export function ifPresent(block: Block, optional: Code, visit: Visit): void {
  const node = block.bind("found", optional);
  visit(node, block.when(js`${node} !== null`));
}

/** The array of a step's candidates, where the tree keeps an index for it. */
export function indexed(origin: Code, axis: Axis, test: NodeTest): Code | undefined {
  if (axis !== "descendant" || test.kind !== "name" || test.nodeKind !== ELEMENT) return undefined;
  return js`${descendantsNamed}(${origin}, ${test.key})`;
}

/** Loops over the nodes on an axis that pass one of the tests, in the axis's own direction. */
export function eachOnAxis(block: Block, origin: Code, axis: Axis, tests: readonly NodeTest[], visit: Visit): void {
  const only = tests.length === 1 ? tests[0] : undefined;
  const fromIndex = only && indexed(origin, axis, only);
  const tested: Visit = (node, body) => visit(node, passing(body, node, tests));
  if (fromIndex !== undefined) eachInArray(block, block.bind("descendants", fromIndex), visit);
  else if (axis === "self") tested(origin, block);
  else if (axis === "parent") ifPresent(block, js`${origin}.parent`, tested);
  else if (axis === "attribute" && only?.kind === "name") {
    ifPresent(block, js`${attributeNamed}(${origin}, ${only.key})`, visit);
  } else {
    const node = new Identifier(axis === "child" || axis === "attribute" ? axis : "relative");
    const key = axis === "child" && only?.kind === "name" ? only.key : undefined;
    const [first, next] =
      key === undefined
        ? WALKS[axis](origin, node)
        : [js`${childNamed}(${origin}, ${key})`, js`${nextNamesake}(${node})`];
    const body = block.nest(js`for (let ${node} = ${first}; ${node} !== null; ${node} = ${next})`);
    body.add(TICK);
    (key === undefined ? tested : visit)(node, body);
  }
}
