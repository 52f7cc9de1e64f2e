import { NODE_SIZE } from "../output/tree-output.js";
import { ATTRIBUTE, COMMENT, ELEMENT, INSTRUCTION, type Name, ROOT } from "../xml/names.js";
import type { NamespaceScope } from "../xml/namespaces.js";
import { attributesOf, childrenOf, stringValue, type XmlNode } from "../xml/tree.js";
import { TreeBuilder } from "../xml/tree-builder.js";
import type { RunServices } from "./contract.js";

/** Builds the tree that an extension returns, within the run's limits on time and size. */
export class NewNodes {
  private readonly builder = new TreeBuilder();
  readonly run: RunServices;
  private size = 0;

  constructor(run: RunServices) {
    this.run = run;
  }

  /** An element that holds only text. */
  element(name: Name, text: string, namespaces: NamespaceScope | null = null): XmlNode {
    const element = this.start(name, namespaces);
    this.end(text);
    return element;
  }

  start(name: Name, namespaces: NamespaceScope | null = null): XmlNode {
    this.charge("");
    return this.builder.startElement(name, namespaces);
  }

  /** Ends the open element, with some last text. */
  end(text = ""): void {
    if (text !== "") this.text(text);
    this.builder.endElement();
  }

  /** Call it before the nodes are used. Returns their root. */
  finish(): XmlNode {
    return this.builder.finish().root;
  }

  /** A text node of its own, even if it is empty. */
  text(text: string): XmlNode {
    this.charge(text);
    return this.builder.separateText(text);
  }

  /** Copies a node with all that it holds. An attribute gets an element of its own, and a root gives its children. */
  copy(top: XmlNode): XmlNode[] {
    if (top.kind === ROOT) return childrenOf(top).flatMap((child) => this.copy(child));
    if (top.kind === ATTRIBUTE) {
      this.charge(stringValue(top));
      this.builder.startElement((top.parent as XmlNode).name, (top.parent as XmlNode).namespaces);
      const attribute = this.builder.attribute(top.name, stringValue(top));
      this.builder.endElement();
      return [attribute];
    }
    const copy = this.startCopy(top);
    for (let node = top; ; this.startCopy(node)) {
      if (node.firstChild !== null) {
        node = node.firstChild;
        continue;
      }
      for (; ; node = node.parent as XmlNode) {
        if (node.kind === ELEMENT) this.builder.endElement();
        if (node === top) return [copy];
        if (node.next !== null) break;
      }
      node = node.next;
    }
  }

  private startCopy(node: XmlNode): XmlNode {
    const value = node.kind === ELEMENT ? "" : stringValue(node);
    this.charge(value);
    if (node.kind === COMMENT) return this.builder.comment(value);
    if (node.kind === INSTRUCTION) return this.builder.instruction(node.name.local, value);
    if (node.kind !== ELEMENT) return this.builder.separateText(value);
    const element = this.builder.startElement(node.name, node.namespaces);
    for (const attribute of attributesOf(node)) this.attribute(attribute.name, stringValue(attribute));
    return element;
  }

  /** Adds to the element that was just started. */
  attribute(name: Name, value: string): void {
    this.charge(value);
    this.builder.attribute(name, value);
  }

  private charge(text: string): void {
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
  tree.finish();
  return nodes;
}
