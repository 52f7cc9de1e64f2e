import type { Budget } from "../budget.js";
import { type Name, XML_NAMESPACE } from "../xml/names.js";
import type { NamespaceScope } from "../xml/namespaces.js";
import type { SourceText } from "../xml/source-text.js";
import type { XmlDocument } from "../xml/tree.js";
import { TreeBuilder } from "../xml/tree-builder.js";
import { Fragment } from "../xpath/fragment.js";
import type { LiteralText } from "./encoding/literal-text.js";
import { AttributeList } from "./namespaces/attribute-list.js";
import { Bindings } from "./namespaces/bindings.js";
import { type Output, type TextSource, textFrom, writeLiterals } from "./output.js";
import type { LiteralAttribute, LiteralElement, LiteralTag } from "./writers/literals.js";

/** What a node counts for against the size limit, besides its text. */
export const NODE_SIZE = 32;
const XML_ID = `@{${XML_NAMESPACE}}id`;

/** The state that only a result with more than text needs. */
class Tree {
  readonly builder: TreeBuilder;
  readonly bindings = new Bindings();
  readonly attributes = new AttributeList<string>();

  constructor(source: SourceText | undefined) {
    this.builder = new TreeBuilder(source);
  }
}

/** Builds a result as a tree. Most variables hold text alone, and then no tree is made. */
export class TreeOutput implements Output {
  depth = 0;
  readonly isData = false;
  /** Text that has no node yet. */
  private pending = "";
  private size = 0;
  private inStartTag = false;
  private tree: Tree | null = null;
  private readonly budget: Budget;
  private readonly source: SourceText | undefined;

  /** `source` gives the tree its base URI. */
  constructor(budget: Budget, source?: SourceText) {
    this.budget = budget;
    this.source = source;
  }

  get isEmpty(): boolean {
    return this.size === 0;
  }

  startElement(name: Name, namespaces: NamespaceScope | null): void {
    const { builder, bindings } = this.beforeNode("");
    bindings.enter(name, namespaces);
    builder.startElement(name, bindings.scope);
    this.inStartTag = true;
    this.depth++;
  }

  startLiteral(tag: LiteralTag): void {
    this.startElement(tag.name, tag.namespaces);
    for (const { name, value } of tag.attributes) this.attribute(name, value);
  }

  literalElement({ tag, content }: LiteralElement, values: readonly TextSource[], first: number): void {
    this.startLiteral(tag);
    writeLiterals(content, this, values, first);
    this.endElement();
  }

  endElement(): void {
    const { builder, bindings } = this.settle();
    builder.endElement();
    bindings.leave();
    this.depth--;
  }

  attribute(name: Name, source: TextSource): boolean {
    const value = textFrom(source);
    if (!this.inStartTag || this.pending !== "") return false;
    const { attributes, bindings } = this.tree as Tree;
    this.grow(NODE_SIZE + value.length);
    attributes.set(name.uri === "" ? name : bindings.forAttribute(name), value);
    return true;
  }

  literalAttribute({ name, value }: LiteralAttribute): boolean {
    return this.attribute(name, value);
  }

  namespace(prefix: string, uri: string): boolean {
    if (!this.inStartTag || this.pending !== "") return false;
    this.tree?.bindings.add(prefix, uri);
    return true;
  }

  text(source: TextSource): void {
    const value = textFrom(source);
    this.grow(value.length);
    this.pending += value;
  }

  literalText({ text }: LiteralText): void {
    this.text(text);
  }

  raw(source: TextSource): void {
    const value = textFrom(source);
    if (value === "") return;
    const { builder } = this.beforeNode(value);
    builder.document.unescaped ??= new Set();
    builder.document.unescaped.add(builder.separateText(value));
  }

  comment(value = ""): void {
    this.beforeNode(value).builder.comment(value);
  }

  instruction(target: string, value: string): void {
    this.beforeNode(value).builder.instruction(target, value);
  }

  finish(): Fragment {
    return new Fragment(this.tree === null ? this.budget.made(this.pending) : this.finishDocument());
  }

  finishDocument(): XmlDocument {
    return this.settle().builder.finish();
  }

  private grow(size: number): void {
    this.size += size;
    if (this.size > this.budget.maxSize) this.budget.checkLength(this.size);
  }

  private beforeNode(value: string): Tree {
    this.grow(NODE_SIZE + value.length);
    return this.settle();
  }

  /** Gives nodes to the attributes and the text that are waiting. */
  private settle(): Tree {
    this.tree ??= new Tree(this.source);
    const { builder, attributes, bindings } = this.tree;
    if (this.inStartTag) {
      builder.parent.namespaces = bindings.scope;
      for (let index = 0; index < attributes.count; index++) {
        const { key, value } = builder.attribute(attributes.names[index], attributes.values[index]);
        if (key === XML_ID) builder.registerId(value as string, builder.parent);
      }
      attributes.count = 0;
      this.inStartTag = false;
    }
    if (this.pending !== "") builder.separateText(this.budget.made(this.pending));
    this.pending = "";
    return this.tree;
  }
}
