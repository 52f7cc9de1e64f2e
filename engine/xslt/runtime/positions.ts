import type { XmlNode } from "../../xml/tree.js";
import { compareOrder, lowerBound } from "../../xpath/node-sets.js";
import type { NodeSet } from "../../xpath/values.js";
import type { Run } from "./run.js";

/** Keeps the nodes that a pattern such as `item[position() mod 2]` selects from each parent, for one run. */
export function selectionsIn(run: Run, slot: number): Map<XmlNode, NodeSet> {
  run.memos[slot] ??= new Map();
  return run.memos[slot] as Map<XmlNode, NodeSet>;
}

/** Whether a node is among some nodes of its own document. */
export function isAmong(nodes: NodeSet, node: XmlNode): boolean {
  const index = lowerBound(nodes, node.order);
  return index < nodes.length && compareOrder(nodes[index], node) === 0;
}
