import type { XmlNode } from "../../xml/tree.js";
import type { NodeSet } from "../../xpath/values.js";
import type { Extension } from "../contract.js";
import { pure, withRun } from "../define.js";
import { textWithin } from "../work.js";

function membership(nodes: NodeSet): (node: XmlNode) => boolean {
  const members = new Set(nodes);
  return (node) => members.has(node);
}

/** Keeps the first node for each key. */
export function firstOfEach(nodes: NodeSet, keyOf: (node: XmlNode, index: number) => string): NodeSet {
  const seen = new Set<string>();
  return nodes.filter((node, index) => seen.size < seen.add(keyOf(node, index)).size);
}

export const intersection = pure(["nodes", "nodes"], "nodes", (a, b) => a.filter(membership(b)));

export const difference = pure(["nodes", "nodes"], "nodes", (a, b) => {
  const isExcluded = membership(b);
  return a.filter((node) => !isExcluded(node));
});

export const distinct = withRun(["nodes"], "nodes", ({ run }, nodes) =>
  firstOfEach(nodes, (node) => textWithin(run, node)),
);

/** Xalan and Saxon test whether two node-sets are equal. EXSLT's `has-same-node` tests whether they overlap. */
export const hasSameNodes = pure(
  ["nodes", "nodes"],
  "boolean",
  (a, b) => a.length === b.length && a.every((node, index) => node === b[index]),
);

/** Gives the nodes before or after the first of `marks`, which must itself be in the node-set. */
function part(cut: (nodes: NodeSet, index: number) => NodeSet) {
  return pure(["nodes", "nodes"], "nodes", (nodes, marks) => {
    if (marks.length === 0) return nodes;
    const index = nodes.indexOf(marks[0]);
    return index < 0 ? [] : cut(nodes, index);
  });
}

export const sets: Extension = {
  namespace: "http://exslt.org/sets",
  functions: {
    difference,
    intersection,
    distinct,
    "has-same-node": pure(["nodes", "nodes"], "boolean", (a, b) => a.some(membership(b))),
    leading: part((nodes, index) => nodes.slice(0, index)),
    trailing: part((nodes, index) => nodes.slice(index + 1)),
  },
};
