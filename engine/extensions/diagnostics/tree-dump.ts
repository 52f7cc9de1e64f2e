import { COMMENT, ELEMENT, INSTRUCTION } from "../../xml/names.js";
import { bindingsOf } from "../../xml/namespaces.js";
import { attributesOf, nextWithin, stringValue, type XmlDocument, type XmlNode } from "../../xml/tree.js";

const MAX_TEXT = 60;
/** Deeper nodes are not indented further, so that the listing grows in step with the tree. */
const MAX_INDENT = 40;

function shown(node: XmlNode): string {
  const text = stringValue(node);
  return JSON.stringify(text.length > MAX_TEXT ? `${text.slice(0, MAX_TEXT)}…` : text);
}

function linesOf(node: XmlNode): string[] {
  if (node.kind === INSTRUCTION) return [`instruction ${node.name.qualified} ${shown(node)}`];
  if (node.kind !== ELEMENT) return [`${node.kind === COMMENT ? "comment" : "text"} ${shown(node)}`];
  const inherited = bindingsOf(
    node.namespaces === node.parent?.namespaces ? null : (node.parent as XmlNode).namespaces,
  );
  const declared = [...bindingsOf(node.namespaces, node.parent?.namespaces)].filter(
    ([name, uri]) => inherited.get(name) !== uri,
  );
  return [
    `element ${node.name.qualified}`,
    ...declared.map(([prefix, uri]) => `  namespace ${prefix || "(default)"} ${JSON.stringify(uri)}`),
    ...attributesOf(node).map((attribute) => `  attribute ${attribute.name.qualified} ${shown(attribute)}`),
  ];
}

/** A tree as an outline with a line for each node, and no line end after the last. Long text is cut short. */
export function dumpTree({ root }: XmlDocument): string {
  const lines = ["document"];
  const ancestors = [root];
  for (let node = root.firstChild; node !== null; node = nextWithin(node, null)) {
    while (ancestors.at(-1) !== node.parent) ancestors.pop();
    const indent = "  ".repeat(Math.min(ancestors.length, MAX_INDENT));
    for (const line of linesOf(node)) lines.push(indent + line);
    ancestors.push(node);
  }
  return lines.join("\n");
}
