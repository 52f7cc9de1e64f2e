import type { Name } from "../xml/names.js";
import type { NamespaceScope } from "../xml/namespaces.js";
import type { XmlNode } from "../xml/tree.js";
import { TreeBuilder } from "../xml/tree-builder.js";
import type { RunServices } from "./contract.js";

/** What a node is charged against the size limit: the characters of the shortest markup that could hold it. */
const NODE_SIZE = 16;

/** Builds the tree that an extension returns, within the run's limits on time and size. */
export class NewNodes {
  readonly builder = new TreeBuilder();
  private readonly run: RunServices;
  private size = 0;

  constructor(run: RunServices) {
    this.run = run;
  }

  /** An element that holds only text. */
  element(name: Name, text: string, namespaces: NamespaceScope | null = null): XmlNode {
    this.charge(text);
    const element = this.builder.startElement(name, namespaces);
    this.builder.text(text);
    this.builder.endElement();
    return element;
  }

  /** A text node of its own, even if it is empty. */
  text(text: string): XmlNode {
    this.charge(text);
    return this.builder.separateText(text);
  }

  /** Accounts for one node, for callers that use `builder` themselves. */
  charge(text: string): void {
    this.size += NODE_SIZE + text.length;
    this.run.checkLength(this.size);
    this.run.spend(1);
  }
}

/** A node for each text, as siblings in a new tree: elements with this name, or else text nodes. */
export function nodesFor(run: RunServices, texts: Iterable<string>, name?: Name): XmlNode[] {
  const tree = new NewNodes(run);
  const nodes: XmlNode[] = [];
  for (const text of texts) nodes.push(name === undefined ? tree.text(text) : tree.element(name, text));
  tree.builder.finish();
  return nodes;
}
