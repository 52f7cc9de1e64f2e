import type { Budget } from "../budget.js";
import { ATTRIBUTE, COMMENT, ELEMENT, INSTRUCTION, NAMESPACE, TEXT } from "../xml/names.js";
import type { XmlNode } from "../xml/tree.js";
import type { Output } from "./output.js";

/** Copies a node that cannot have children. Returns false for an attribute or namespace with no start tag to go into. */
export function copyLeaf(node: XmlNode, out: Output): boolean {
  if (node.kind === TEXT) {
    if (node.document.unescaped?.has(node)) out.raw(node);
    else out.text(node);
  } else if (node.kind === ATTRIBUTE) return out.attribute(node.name, node);
  else if (node.kind === COMMENT) out.comment(node.value as string);
  else if (node.kind === INSTRUCTION) out.instruction(node.name.local, node.value as string);
  else if (node.kind === NAMESPACE) return out.namespace(node.name.local, node.value as string);
  return true;
}

/** Copies an element or root with all that is in it. It does not recurse, so any depth works. */
export function copyTree(top: XmlNode, out: Output, budget: Budget): void {
  let node = top;
  for (;;) {
    budget.tick();
    if (node.kind === ELEMENT) {
      out.startElement(node.name, node.namespaces);
      for (let item = node.firstAttribute; item !== null; item = item.next) out.attribute(item.name, item);
    } else if (node !== top) copyLeaf(node, out);
    if (node.firstChild !== null) {
      node = node.firstChild;
      continue;
    }
    for (;;) {
      if (node.kind === ELEMENT) out.endElement();
      if (node === top) return;
      if (node.next !== null) break;
      node = node.parent as XmlNode;
    }
    node = node.next;
  }
}
