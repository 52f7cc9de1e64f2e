import { takeMemory } from "../memory.js";
import { meter } from "../meter.js";
import { NAMESPACE } from "../xml/names.js";
import type { XmlNode } from "../xml/tree.js";
import type { NodeSet } from "./values.js";

/** The empty node-set. It is cut from an array of objects, so that V8 gives it the layout of every other. */
export const NO_NODES: NodeSet = [null].slice(1) as never[];

/** A smaller array is not worth counting against the memory limit. */
const LARGE_ARRAY = 8192;
const BYTES_PER_ITEM = 8;

/** Asks for the memory of an array of nodes or numbers before it is made. */
export function takeArrayMemory(length: number): void {
  if (length >= LARGE_ARRAY) takeMemory(length * BYTES_PER_ITEM);
}

/** Negative if `a` comes first in document order. */
export function compareOrder(a: XmlNode, b: XmlNode): number {
  if (a.document !== b.document) return a.document.rank - b.document.rank;
  if (a.order !== b.order) return a.order - b.order;
  return (a.kind === NAMESPACE ? a.offset : -1) - (b.kind === NAMESPACE ? b.offset : -1);
}

/** Sorts nodes and drops repeats. It never changes the array, and returns it if it is in order already. */
export function inDocumentOrder(nodes: readonly XmlNode[]): NodeSet {
  meter.fuel -= nodes.length;
  for (let index = 1; index < nodes.length; index++) {
    if (compareOrder(nodes[index - 1], nodes[index]) >= 0) return sortedWithoutRepeats(nodes);
  }
  return nodes;
}

function sortedWithoutRepeats(nodes: readonly XmlNode[]): NodeSet {
  takeArrayMemory(nodes.length);
  const sorted = nodes.toSorted(compareOrder);
  let kept = 1;
  for (let index = 1; index < sorted.length; index++) {
    if (sorted[index] !== sorted[kept - 1]) sorted[kept++] = sorted[index];
  }
  if (kept < sorted.length) sorted.length = kept;
  return sorted;
}

export function union(left: NodeSet, right: NodeSet): NodeSet {
  if (left.length === 0) return right;
  if (right.length === 0) return left;
  meter.fuel -= left.length + right.length;
  takeArrayMemory(left.length + right.length);
  const merged: XmlNode[] = [];
  let l = 0;
  let r = 0;
  while (l < left.length && r < right.length) {
    const order = compareOrder(left[l], right[r]);
    merged.push(order <= 0 ? left[l] : right[r]);
    if (order <= 0) l++;
    if (order >= 0) r++;
  }
  while (l < left.length) merged.push(left[l++]);
  while (r < right.length) merged.push(right[r++]);
  return merged;
}

/** Searches nodes of one document for the index of the first whose `order` is at least the given one. */
export function lowerBound(nodes: NodeSet, order: number): number {
  let low = 0;
  let high = nodes.length;
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (nodes[middle].order < order) low = middle + 1;
    else high = middle;
  }
  return low;
}
