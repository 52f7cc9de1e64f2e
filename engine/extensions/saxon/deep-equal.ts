import { PixslError } from "../../errors.js";
import { isBlank } from "../../strings.js";
import { COMMENT, ELEMENT, ROOT, TEXT } from "../../xml/names.js";
import { bindingsOf } from "../../xml/namespaces.js";
import { attributesOf, childrenOf, type XmlNode } from "../../xml/tree.js";
import { isNodeSet } from "../../xpath/convert.js";
import { Fragment } from "../../xpath/fragment.js";
import type { Value } from "../../xpath/values.js";
import type { RunServices } from "../contract.js";
import { withRun } from "../define.js";
import { spendOnText } from "../work.js";

const CODE_POINTS = "http://www.w3.org/2005/xpath-functions/collation/codepoint";

/** A child as it is compared. Text is a string, because it joins across the comments that do not count. */
type Item = XmlNode | string;

function contentOf(parent: XmlNode, flags: string): Item[] {
  const items: Item[] = [];
  for (const child of childrenOf(parent)) {
    const last = items.length - 1;
    if (child.kind === TEXT) {
      if (typeof items[last] === "string") items[last] += child.value as string;
      else items.push(child.value as string);
    } else if (child.kind === ELEMENT || flags.includes(child.kind === COMMENT ? "C" : "P")) items.push(child);
  }
  return flags.includes("w") ? items.filter((item) => typeof item !== "string" || !isBlank(item)) : items;
}

/** Puts all that must be equal in two nodes, apart from their children, into one string. */
function signature(node: XmlNode, flags: string): string {
  const name = flags.includes("F") ? `${node.name.prefix} ${node.key}` : node.key;
  if (node.kind !== ELEMENT && node.kind !== ROOT) return `${name}\0${node.value}`;
  const attributes = attributesOf(node).map((attribute) => signature(attribute, flags));
  const namespaces = flags.includes("N") ? Array.from(bindingsOf(node.namespaces), (pair) => pair.join("=")) : [];
  return [name, ...attributes.sort(), ...namespaces.sort()].join("\0");
}

/** This uses a work list and not recursion, because a tree may be deeper than the call stack. */
function sameItems(run: RunServices, first: readonly Item[], second: readonly Item[], flags: string): boolean {
  const pending = [[first, second]];
  for (let lists = pending.pop(); lists !== undefined; lists = pending.pop()) {
    const [left, right] = lists;
    if (left.length !== right.length) return false;
    for (const [index, a] of left.entries()) {
      const b = right[index];
      const [one, other] = [a, b].map((item) => (typeof item === "string" ? `\0${item}` : signature(item, flags)));
      spendOnText(run, one.length);
      if (one !== other) return false;
      if (typeof a !== "string" && typeof b !== "string") pending.push([contentOf(a, flags), contentOf(b, flags)]);
    }
  }
  return true;
}

const nodesOf = (value: Value) => (value instanceof Fragment ? [value.root] : isNodeSet(value) ? value : undefined);

export const deepEqual = withRun(["any", "any", "string?", "string?"], "boolean", ({ run }, a, b, collation, flags) => {
  if (collation && collation !== CODE_POINTS) throw new PixslError(`the only collation is ${CODE_POINTS}`);
  const [left, right] = [nodesOf(a), nodesOf(b)];
  if (left === undefined || right === undefined) return a === b || Object.is(a, b);
  return sameItems(run, left, right, flags ?? "");
});
