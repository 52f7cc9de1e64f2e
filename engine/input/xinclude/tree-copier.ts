import { nestingError } from "../../xml/limits.js";
import { attributeName, COMMENT, ELEMENT, TEXT, XML_NAMESPACE } from "../../xml/names.js";
import { bindingsOf, declareNamespace, type NamespaceScope } from "../../xml/namespaces.js";
import type { SourceText } from "../../xml/source-text.js";
import { locationOf, stringValue, type XmlDocument, type XmlNode } from "../../xml/tree.js";
import { TreeBuilder } from "../../xml/tree-builder.js";

const XML_BASE = attributeName("xml:base", XML_NAMESPACE);

/** What a node needs when it is copied to another parent than its own. */
export interface Graft {
  readonly origin: SourceText;
  /** The `xml:base` that keeps its relative references right, where it needs one. */
  readonly base: string | undefined;
}

/** The declarations that `element` makes itself, outermost first. */
function ownDeclarations({ namespaces, parent }: XmlNode): [prefix: string, uri: string][] {
  const own: [string, string][] = [];
  for (let at = namespaces; at !== null && at !== parent?.namespaces; at = at.outer) own.push([at.prefix, at.uri]);
  return own.reverse();
}

function declareAll(outer: NamespaceScope | null, declarations: [string, string][]): NamespaceScope | null {
  return declarations.reduce((scope, [prefix, uri]) => declareNamespace(scope, prefix, uri), outer);
}

/** Builds one document from the nodes of several, with their IDs, unparsed entities, places and namespaces. */
export class TreeCopier {
  readonly builder: TreeBuilder;
  private readonly spend: (size: number, node: XmlNode) => void;
  private readonly maxDepth: number;
  private depth = 0;
  private readonly idsByDocument = new Map<XmlDocument, Map<XmlNode, string[]>>();

  /** `spend` counts what grafting adds beyond the nodes themselves. */
  constructor(source: SourceText, maxDepth: number, spend: (size: number, node: XmlNode) => void) {
    this.maxDepth = maxDepth;
    this.spend = spend;
    this.builder = new TreeBuilder(source);
  }

  /** Copies a node without its children. An element stays open until `close`. */
  open(node: XmlNode, graft?: Graft): void {
    const { builder } = this;
    if (node.kind === TEXT) {
      builder.text(stringValue(node), graft === undefined ? node.offset : undefined);
      return;
    }
    let copy: XmlNode;
    if (node.kind === ELEMENT) copy = this.openElement(node, graft);
    else if (node.kind === COMMENT) copy = builder.comment(stringValue(node), node.offset);
    else copy = builder.instruction(node.name.local, stringValue(node), node.offset);
    const origin = graft?.origin ?? node.document.origins?.get(node);
    if (origin !== undefined) builder.registerOrigin(copy, origin);
  }

  close(): void {
    this.builder.endElement();
    this.depth--;
  }

  private openElement(element: XmlNode, graft: Graft | undefined): XmlNode {
    const { builder } = this;
    if (++this.depth > this.maxDepth) throw nestingError(locationOf(element), this.maxDepth);
    const copy = builder.startElement(element.name, this.scopeFor(element, graft !== undefined), element.offset);
    for (let attribute = element.firstAttribute; attribute !== null; attribute = attribute.next) {
      if (graft?.base !== undefined && attribute.key === XML_BASE.key) continue;
      builder.attribute(attribute.name, stringValue(attribute), attribute.offset);
    }
    if (graft?.base !== undefined) builder.attribute(XML_BASE, graft.base);
    for (const id of this.idsOf(element.document).get(element) ?? []) builder.registerId(id, copy);
    return copy;
  }

  private scopeFor(element: XmlNode, grafted: boolean): NamespaceScope | null {
    const outer = this.builder.parent.namespaces;
    if (outer === element.namespaces || outer === element.parent?.namespaces) return element.namespaces;
    if (!grafted) return declareAll(outer, ownDeclarations(element));
    // A scope extends its parent's, so a grafted element declares anew what it had inherited.
    const [inherited, wanted] = [bindingsOf(outer), bindingsOf(element.namespaces)];
    this.spend(inherited.size + wanted.size, element);
    if (!wanted.has("")) wanted.set("", "");
    return declareAll(
      outer,
      [...wanted].filter(([prefix, uri]) => (inherited.get(prefix) ?? "") !== uri),
    );
  }

  /** The first use of a document also takes over its unparsed entities. */
  private idsOf(document: XmlDocument): Map<XmlNode, string[]> {
    const known = this.idsByDocument.get(document);
    if (known !== undefined) return known;
    const ids = new Map<XmlNode, string[]>();
    for (const [id, element] of document.ids ?? []) ids.set(element, [...(ids.get(element) ?? []), id]);
    this.idsByDocument.set(document, ids);
    const result = this.builder.document;
    if (document.unparsedEntities !== null) {
      result.unparsedEntities = new Map([...document.unparsedEntities, ...(result.unparsedEntities ?? [])]);
    }
    return ids;
  }
}
