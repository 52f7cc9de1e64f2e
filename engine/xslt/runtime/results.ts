import { inSlices } from "../../encoding/slices.js";
import { copyLeaf, copyTree } from "../../output/copy.js";
import type { Output, TextSource } from "../../output/output.js";
import { ELEMENT, ROOT } from "../../xml/names.js";
import { declareNamespace, type NamespaceScope } from "../../xml/namespaces.js";
import type { XmlNode } from "../../xml/tree.js";
import { isNodeSet, toText } from "../../xpath/convert.js";
import { Fragment } from "../../xpath/fragment.js";

import type { SourcePosition } from "../../xpath/source-position.js";
import type { Value } from "../../xpath/values.js";
import { misplacedAttribute } from "./errors.js";
import type { Run } from "./run.js";

export function copyNode(run: Run, out: Output, node: XmlNode, where: SourcePosition): void {
  if (node.kind === ELEMENT || node.kind === ROOT) copyTree(node, out, run);
  else if (!copyLeaf(node, out)) misplacedAttribute(run, out, where, true);
}

/** Runs `xsl:copy-of`. */
export function copyValue(run: Run, out: Output, value: Value, where: SourcePosition): void {
  if (isNodeSet(value)) for (const node of value) copyNode(run, out, node, where);
  else if (value instanceof Fragment && value.hasTree) copyTree(value.root, out, run);
  else out.text(toText(value));
}

export function textSourceIn(value: Value): TextSource {
  return isNodeSet(value) && value.length > 0 ? value[0] : toText(value);
}

function declaredOn(element: XmlNode): NamespaceScope | null {
  const inherited = (element.parent as XmlNode).namespaces;
  const declared: NamespaceScope[] = [];
  for (let at = element.namespaces; at !== null && at !== inherited; at = at.outer) declared.push(at);
  return declared.reduceRight<NamespaceScope | null>(
    (outer, { prefix, uri }) => declareNamespace(outer, prefix, uri),
    null,
  );
}

/**
 * Starts `xsl:copy`, and returns true if the node can have content. libxslt leaves inherited namespaces behind, and so do
 * pages here. Data keeps them, as XSLT requires, since its values may use their prefixes.
 */
export function startCopy(run: Run, out: Output, node: XmlNode, where: SourcePosition): boolean {
  if (node.kind === ELEMENT) {
    const { namespaces } = node;
    if (namespaces === null || out.isData) out.startElement(node.name, namespaces);
    else out.startElement(node.name, namespaces === (node.parent as XmlNode).namespaces ? null : declaredOn(node));
    return true;
  }
  if (node.kind === ROOT) return true;
  if (!copyLeaf(node, out)) misplacedAttribute(run, out, where, true);
  return false;
}

/** XSLT 1.0, section 7.4: a space keeps hyphens from ending the comment. */
export function commentText(text: string): string {
  return text.includes("-") ? inSlices(text, (slice) => slice.replace(/-(?=-|$)/g, "- ")) : text;
}

/** XSLT 1.0, section 7.3: a space keeps `?>` from ending the instruction. */
export function instructionText(text: string): string {
  return text.replaceAll("?>", "? >");
}

/** The value for a parameter in the arguments of `xsl:apply-templates`, which are names and values in turn. */
export function argument(args: readonly Value[] | null, name: string): Value | undefined {
  if (args !== null)
    for (let index = 0; index < args.length; index += 2) if (args[index] === name) return args[index + 1];
  return undefined;
}
