import { Budget } from "../../budget.js";
import type { Environment } from "../../environment.js";
import { LimitError, PixslError, ResourceError, XmlError } from "../../errors.js";
import type { Resource } from "../../resources/resolver.js";
import { checkedSource } from "../../xml/characters.js";
import { inputText, XML_ENCODING_RULES } from "../../xml/input-text.js";
import { ExpansionBudget, expansionError, type Limits, MAX_REFERENCE_DEPTH, nestingError } from "../../xml/limits.js";
import { ATTRIBUTE, ELEMENT, NAMESPACE, ROOT, TEXT } from "../../xml/names.js";
import {
  baseUriOf,
  childrenOf,
  locationOf,
  nextWithin,
  stringValue,
  type XmlDocument,
  type XmlNode,
} from "../../xml/tree.js";
import type { NodeSet } from "../../xpath/values.js";
import { graftOnto } from "./base-uri.js";
import { type Include, isXInclude, readInclude, refuse } from "./include-element.js";
import { TreeCopier } from "./tree-copier.js";
import { resolvePointer } from "./xpointer.js";

/** Reads and parses the included files. `parse` leaves their own includes as they are. */
export interface IncludeLoader {
  readonly limits: Limits;
  read(uri: string): Resource;
  parse(resource: Resource): XmlDocument;
}

const TEXT_RULES = { ...XML_ENCODING_RULES, advice: 'save it as UTF-8, or give the include an encoding="..."' };

function hasIncludes({ root }: XmlDocument): boolean {
  let node = root.firstChild;
  while (node !== null && !isXInclude(node, "include") && !isXInclude(node, "fallback")) node = nextWithin(node, root);
  return node !== null;
}

/** About the characters that it takes to write a node, without its children. */
function sizeOf(node: XmlNode): number {
  let size = node.kind === ELEMENT ? node.name.qualified.length + "</>".length : stringValue(node).length || 1;
  for (let at = node.firstAttribute; at !== null; at = at.next) size += sizeOf(at) + at.name.qualified.length;
  return size;
}

function sizeOfAll({ root }: XmlDocument): number {
  let size = 0;
  for (let node = root.firstChild; node !== null; node = nextWithin(node, root)) size += sizeOf(node);
  return size;
}

/** The work on one document and all that it includes. Each file is read once, however often it is included. */
class Inclusion {
  private readonly environment: Environment;
  private readonly loader: IncludeLoader;
  private readonly work: Budget;
  private readonly expansion: ExpansionBudget;
  private readonly parsed = new Map<string, XmlDocument>();
  /** Documents with their includes replaced. A document that is still being expanded maps to itself. */
  private readonly expanded = new Map<XmlDocument, XmlDocument>();
  private readonly openIncludes: XmlNode[] = [];

  constructor(main: XmlDocument, environment: Environment, loader: IncludeLoader) {
    this.environment = environment;
    this.loader = loader;
    this.expansion = new ExpansionBudget(loader.limits);
    this.work = new Budget(undefined, environment.watchdog);
    this.parsed.set(main.source.uri, main);
  }

  expand(document: XmlDocument): XmlDocument {
    const known = this.expanded.get(document);
    if (known !== undefined) return known;
    this.expanded.set(document, document);
    if (!hasIncludes(document)) return document;
    this.expansion.earn(sizeOfAll(document));
    const copier = new TreeCopier(document.source, this.loader.limits.nesting, (size, node) => this.spend(size, node));
    for (const node of childrenOf(document.root)) this.copy(node, copier, false);
    const result = copier.builder.finish();
    const top = childrenOf(result.root).filter(({ kind }) => kind === ELEMENT || kind === TEXT);
    if (top.length !== 1 || top[0].kind !== ELEMENT) {
      refuse("an include that stands for the root element must give exactly one element", document.root);
    }
    this.expanded.set(document, result);
    return result;
  }

  /** Copies a subtree. It loops over elements, and recurses only into includes. */
  private copy(top: XmlNode, copier: TreeCopier, grafted: boolean): void {
    for (let node = top; ; ) {
      this.spend(sizeOf(node), node);
      if (isXInclude(node, "fallback")) refuse("a fallback must stand directly in an include", node);
      if (isXInclude(node, "include")) this.include(readInclude(node), copier);
      else {
        copier.open(node, grafted && node === top ? graftOnto(copier.builder.parent, node) : undefined);
        if (node.firstChild !== null) {
          node = node.firstChild;
          continue;
        }
        if (node.kind === ELEMENT) copier.close();
      }
      for (; node !== top && node.next === null; node = node.parent as XmlNode) copier.close();
      if (node === top) return;
      node = node.next as XmlNode;
    }
  }

  private include(include: Include, copier: TreeCopier): void {
    const { node, href, pointer } = include;
    const { openIncludes } = this;
    if (openIncludes.includes(node)) refuse(`"${href || pointer}" includes itself, directly or through others`, node);
    if (openIncludes.length >= MAX_REFERENCE_DEPTH)
      throw nestingError(locationOf(node), MAX_REFERENCE_DEPTH, "includes");
    openIncludes.push(node);
    const content = this.contentOrFallback(include);
    if (typeof content === "string") copier.builder.text(content, node.offset);
    else {
      for (const part of content.flatMap((each) => (each.kind === ROOT ? childrenOf(each) : each))) {
        if (part.kind === ATTRIBUTE || part.kind === NAMESPACE) refuse("an attribute cannot be included", node);
        const isSpaceAtTop = copier.builder.parent.kind === ROOT && part.kind === TEXT && !stringValue(part).trim();
        if (!isSpaceAtTop) this.copy(part, copier, true);
      }
    }
    openIncludes.pop();
  }

  private contentOrFallback(include: Include): NodeSet | string {
    const { node, href, pointer, fallback } = include;
    try {
      return include.asText ? this.text(include) : this.nodes(include);
    } catch (error) {
      if (!(error instanceof ResourceError || error instanceof XmlError)) throw error;
      const text = `"${href || pointer}" cannot be included: ${error.message}`;
      if (fallback === undefined) throw error instanceof XmlError ? error : new XmlError(text, locationOf(node));
      const expected = error instanceof ResourceError && error.code === "missing";
      if (!expected) this.environment.onMessage({ kind: "warning", text, ...locationOf(node) });
      return childrenOf(fallback);
    }
  }

  private uriOf({ node, href }: Include): string {
    return href === "" ? node.document.source.uri : this.environment.resolver.resolve(href, baseUriOf(node));
  }

  private text(include: Include): string {
    const resource = this.loader.read(this.uriOf(include));
    const source = checkedSource(
      resource.uri,
      inputText(resource, TEXT_RULES, this.environment.onMessage, include.encoding),
    );
    this.expansion.earnOnce(source);
    this.spend(source.text.length, include.node);
    return source.text;
  }

  private nodes(include: Include): NodeSet {
    const { node, href, pointer } = include;
    const document = href === "" ? node.document : this.load(this.uriOf(include), node);
    if (pointer === undefined) return [document.root];
    // A pointer into another document sees what that includes. One into its own sees the text as it is written.
    const target = document === node.document ? document : this.expand(document);
    const nodes = this.pointedAt(pointer, target, node);
    if (nodes.length === 0) throw new ResourceError("missing", `the xpointer "${pointer}" selects nothing`);
    return nodes;
  }

  private pointedAt(pointer: string, document: XmlDocument, from: XmlNode): NodeSet {
    try {
      return resolvePointer(pointer, document, this.environment.watchdog);
    } catch (error) {
      if (!(error instanceof PixslError) || error instanceof LimitError) throw error;
      refuse(`the xpointer "${pointer}" is malformed: ${error.reason}`, from);
    }
  }

  private load(uri: string, from: XmlNode): XmlDocument {
    const known = this.parsed.get(uri);
    if (known !== undefined) return known;
    const document = this.loader.parse(this.loader.read(uri));
    this.parsed.set(uri, document);
    this.admit(document, from);
    return document;
  }

  /** A text raises the budget once. Parsing it again, under another address, uses the budget up. */
  private admit(document: XmlDocument, from: XmlNode): void {
    const size = sizeOfAll(document);
    if (!this.expansion.earnOnce(document.source, size)) this.spend(size, from);
  }

  private spend(characters: number, node: XmlNode): void {
    this.work.spend(1 + (characters >> 5));
    if (!this.expansion.spend(characters))
      throw expansionError(locationOf(this.openIncludes.at(-1) ?? node), this.loader.limits);
  }
}

/** The document with its `xi:include` elements replaced by what they name (XInclude 1.0). */
export function expandIncludes(document: XmlDocument, environment: Environment, loader: IncludeLoader): XmlDocument {
  return new Inclusion(document, environment, loader).expand(document);
}
