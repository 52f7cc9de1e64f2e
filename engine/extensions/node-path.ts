import { ATTRIBUTE, COMMENT, ELEMENT, INSTRUCTION, NAMESPACE } from "../xml/names.js";
import type { XmlNode } from "../xml/tree.js";

/** Gives the XPath that identifies a node, such as `/book/chapter[2]/@id`. It numbers each list of siblings once. */
export class PathFinder {
  private readonly positions = new WeakMap<XmlNode, number>();

  pathOf(node: XmlNode): string {
    let path = "";
    for (let at = node; at.parent !== null; at = at.parent) path = `/${this.stepTo(at, at.parent)}${path}`;
    return path || "/";
  }

  private stepTo(node: XmlNode, parent: XmlNode): string {
    const name = node.name.qualified;
    if (node.kind === ATTRIBUTE) return `@${name}`;
    if (node.kind === NAMESPACE) return name === "" ? "namespace::*[not(name())]" : `namespace::${name}`;
    const position = this.positionOf(node, parent);
    if (node.kind === ELEMENT) return parent.parent === null && position === 1 ? name : `${name}[${position}]`;
    if (node.kind === INSTRUCTION) return `processing-instruction('${name}')[${position}]`;
    return `${node.kind === COMMENT ? "comment" : "text"}()[${position}]`;
  }

  private positionOf(node: XmlNode, parent: XmlNode): number | undefined {
    if (!this.positions.has(node)) {
      const counts = new Map<string, number>();
      for (let child = parent.firstChild; child !== null; child = child.next) {
        const position = (counts.get(child.key) ?? 0) + 1;
        counts.set(child.key, position);
        this.positions.set(child, position);
      }
    }
    return this.positions.get(node);
  }
}
