import { PixslError, ResourceError } from "../../errors.js";
import { elementName, isNcName, NAMESPACE } from "../../xml/names.js";
import { declareNamespace } from "../../xml/namespaces.js";
import { pseudoAttributes } from "../../xml/stylesheet-links.js";
import { locationOf, sourceOf, type XmlNode } from "../../xml/tree.js";
import { compareOrder } from "../../xpath/node-sets.js";
import { firstNamespace } from "../../xpath/runtime/axes.js";
import type { CallContext, ExtensionFunction, RunServices, Scoped, ValueType, ValueTypes } from "../contract.js";
import { contextual, evaluating, pure, withRun } from "../define.js";
import { formatMoment, momentAt } from "../exslt/dates/moments.js";
import { NewNodes, nodesFor } from "../new-nodes.js";
import { PathFinder } from "../node-path.js";
import { short, textWithin } from "../work.js";

/** Makes a function of one node: its argument's first, or the context node. With no node it gives `otherwise`. */
function ofNode<Returns extends ValueType>(
  returns: Returns,
  otherwise: ValueTypes[Returns],
  read: (node: XmlNode, run: RunServices) => ValueTypes[Returns],
) {
  return contextual(["nodes?"], returns, (context, nodes = [context.node]) =>
    nodes.length === 0 ? otherwise : read(nodes[0], context.run),
  );
}

function lineOf(node: XmlNode): number {
  if (node.parent === null) return -1;
  return locationOf(node.kind === NAMESPACE ? node.parent : node).line ?? -1;
}

const paths: Scoped<PathFinder> = { create: () => new PathFinder() };

/** The resolver records that the file was looked at, so a cached page is remade when the file changes. */
function modificationTime({ environment }: RunServices, findUri: () => string): string {
  try {
    const uri = findUri();
    const modified = uri === "" ? 0 : environment.resolver.inspect(uri, "document").modified;
    return modified === 0 ? "" : formatMoment(momentAt(modified, 0));
  } catch (error) {
    if (error instanceof ResourceError) return "";
    throw error;
  }
}

function namespaceNode({ run }: CallContext, prefix: string, uri: string): XmlNode[] {
  if (uri === "") throw new PixslError("the URI of a namespace node cannot be empty");
  if (prefix !== "" && (!isNcName(prefix) || /^xml(?:ns)?$/.test(prefix))) {
    throw new PixslError(`"${prefix}" cannot be declared as a prefix`);
  }
  const tree = new NewNodes(run);
  const holder = tree.element(elementName("namespace"), "", declareNamespace(null, prefix, uri));
  tree.finish();
  // The first namespace node is the one for the prefix `xml`.
  return [firstNamespace(holder)?.next as XmlNode];
}

function* wholeNumbers(first: number, last: number): Iterable<string> {
  for (let number = Math.round(first); number <= Math.round(last); number++) yield String(number);
}

/** Saxon's functions that tell about nodes, or select and make them. */
export const nodeFunctions: Record<string, ExtensionFunction> = {
  path: ofNode("string", "", (node, run) => run.state(paths).pathOf(node)),
  "line-number": ofNode("number", -1, lineOf),
  "system-id": ofNode("string", "", (node) => sourceOf(node).uri),
  "last-modified": ofNode("string", "", (node, run) => modificationTime(run, () => sourceOf(node).uri)),
  "file-last-modified": contextual(["string"], "string", (context, reference) =>
    modificationTime(context.run, () => context.resolve(reference)),
  ),
  "generate-id": evaluating(["nodes"], "any", (context, [node]) =>
    node === undefined ? "" : context.compile("generate-id()")({ node, position: 1, size: 1 }),
  ),
  "get-pseudo-attribute": contextual(
    ["string"],
    "string",
    ({ run, node }, name) => pseudoAttributes(short(textWithin(run, node), "the instruction")).get(name) ?? "",
  ),
  after: pure(["nodes", "nodes"], "nodes", (nodes, [mark]) =>
    mark === undefined ? nodes : nodes.filter((node) => compareOrder(node, mark) > 0),
  ),
  before: pure(["nodes", "nodes"], "nodes", (nodes, marks) =>
    marks.length === 0 ? nodes : nodes.filter((node) => compareOrder(node, marks[marks.length - 1]) < 0),
  ),
  range: withRun(["number", "number"], "nodes", ({ run }, first, last) => nodesFor(run, wholeNumbers(first, last))),
  "namespace-node": contextual(["string", "string"], "nodes", namespaceNode),
  "discard-document": withRun(["nodes"], "nodes", ({ run }, nodes) => {
    for (const { document } of nodes) run.discardDocument(document);
    return nodes;
  }),
};
