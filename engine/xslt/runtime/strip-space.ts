import { deferredTextsOf, deferText } from "../../extensions/deferred-text.js";
import { isBlank } from "../../strings.js";
import { IS_UNREAD, LAST_OF_ITS_NAME } from "../../xml/learnt.js";
import { COMMENT, ELEMENT, INSTRUCTION, type Name, TEXT, XML_NAMESPACE } from "../../xml/names.js";
import { PerDocument } from "../../xml/per-document.js";
import { tableOf } from "../../xml/table/node-table.js";
import { withoutBlankText } from "../../xml/table/strip-space.js";
import { attributeValue, childrenOf, nextWithin, type XmlDocument, type XmlNode } from "../../xml/tree.js";
import { TreeBuilder } from "../../xml/tree-builder.js";
import type { SpaceRule } from "../syntax.js";

const XML_SPACE = `@{${XML_NAMESPACE}}space`;
const SPECIFICITY = { name: 2, namespace: 1, kind: 0, any: 0 };

/** Applies `xsl:strip-space`. Trees never change, so it makes a copy, which it keeps as long as the original lives. */
export class SpaceStripper {
  /** The rule that wins comes first. */
  private readonly rules: readonly SpaceRule[];
  private readonly copies = new PerDocument<XmlDocument | null>();

  constructor(
    rules: readonly SpaceRule[],
    /** XSLT says that `xml:space="preserve"` in the source wins, but libxslt does not look at it. */
    private readonly ignoresXmlSpace = false,
  ) {
    const byStrength = (a: SpaceRule, b: SpaceRule) =>
      a.precedence - b.precedence || SPECIFICITY[a.test.kind] - SPECIFICITY[b.test.kind];
    this.rules = rules.some(({ strips }) => strips) ? rules.toSorted(byStrength).reverse() : [];
  }

  strip(document: XmlDocument): XmlDocument {
    if (this.rules.length === 0) return document;
    if (this.copies.get(document) === undefined) this.copies.set(document, this.strippedCopy(document));
    return this.copies.get(document) ?? document;
  }

  /** Null if there is nothing to strip. */
  private strippedCopy(document: XmlDocument): XmlDocument | null {
    const verdicts = new Map<Name, boolean>();
    const stripsIn = (parent: XmlNode): boolean => {
      if (!verdicts.has(parent.name)) verdicts.set(parent.name, parent.kind === ELEMENT && this.strips(parent.name));
      return verdicts.get(parent.name) === true && (this.ignoresXmlSpace || !preservesSpace(parent));
    };
    const table = tableOf(document);
    if (table !== undefined) return withoutBlankText(table, stripsIn);
    const deferred = deferredTextsOf(document);
    const isDropped = (node: XmlNode): boolean =>
      node.kind === TEXT && !deferred?.has(node) && isBlank(node.value as string) && stripsIn(node.parent as XmlNode);
    for (let node = document.root.firstChild; node !== null; node = nextWithin(node, null)) {
      const mayLoseText = node.firstChild !== null && stripsIn(node);
      if (mayLoseText && childrenOf(node).some(isDropped)) return copyWithout(document, isDropped);
    }
    return null;
  }

  private strips({ key, uri }: Name): boolean {
    const fits = ({ test }: SpaceRule) =>
      test.kind === "name" ? test.key === key : test.kind !== "namespace" || test.uri === uri;
    return this.rules.find(fits)?.strips ?? false;
  }
}

function preservesSpace(element: XmlNode): boolean {
  for (let at: XmlNode | null = element; at !== null; at = at.parent) {
    const space = attributeValue(at, XML_SPACE);
    if (space !== undefined) return space === "preserve";
  }
  return false;
}

const spellingIn = ({ learnt }: XmlNode) => learnt & ~(IS_UNREAD | LAST_OF_ITS_NAME);

function copyNode(node: XmlNode, builder: TreeBuilder): XmlNode | undefined {
  const value = node.value as string;
  if (node.kind === COMMENT) return builder.comment(value, node.offset);
  if (node.kind === INSTRUCTION) return builder.instruction(node.name.local, value, node.offset);
  if (node.kind === TEXT) return void builder.text(value, node.offset, spellingIn(node));
  const element = builder.startElement(node.name, node.namespaces, node.offset);
  for (let item = node.firstAttribute; item !== null; item = item.next) {
    builder.attribute(item.name, item.value as string, item.offset).learnt = spellingIn(item);
  }
  return element;
}

function copyWithout(original: XmlDocument, isDropped: (node: XmlNode) => boolean): XmlDocument {
  const builder = new TreeBuilder(original.source);
  const identified = new Map<XmlNode, XmlNode | undefined>(
    [...(original.ids?.values() ?? [])].map((node) => [node, undefined]),
  );
  const deferred = deferredTextsOf(original);
  const deferredCopies = new Map<XmlNode, XmlNode>();
  let open = original.root;
  for (let node = original.root.firstChild; node !== null; node = nextWithin(node, null)) {
    for (; open !== node.parent; open = open.parent as XmlNode) builder.endElement();
    if (deferred?.has(node)) {
      deferredCopies.set(node, builder.separateText(""));
      continue;
    }
    const copy = isDropped(node) ? undefined : copyNode(node, builder);
    if (copy === undefined) continue;
    if (node.kind === ELEMENT) open = node;
    if (identified.has(node)) identified.set(node, copy);
    const origin = original.origins?.get(node);
    if (origin !== undefined) builder.registerOrigin(copy, origin);
  }
  for (; open !== original.root; open = open.parent as XmlNode) builder.endElement();
  for (const [id, element] of original.ids ?? []) builder.registerId(id, identified.get(element) as XmlNode);
  for (const [node, copy] of deferredCopies) deferText(copy, () => node.value as string);
  builder.document.unparsedEntities = original.unparsedEntities;
  return builder.finish();
}
