import { type AttributeList, collapseSpaces } from "../dtd/model.js";
import type { NodeSink } from "../node-sink.js";
import type { ParseContext } from "../parse-context.js";
import type { Scanner } from "../scanner/scanner.js";
import type { StartTag } from "../scanner/start-tag.js";
import type { TagName } from "../scanner/tag-names.js";
import type { SourceText } from "../source-text.js";
import { NamespaceBinder, XML_ID } from "./namespace-binder.js";

/** What ` a=""` takes besides its value. */
const ATTRIBUTE_OVERHEAD = 5;

/** Turns tags into elements: applies the DTD's attribute declarations, then namespaces, and registers IDs. */
export class ElementBuilder {
  private readonly builder: NodeSink;
  private readonly context: ParseContext;
  readonly namespaces: NamespaceBinder;
  /** The text that the current tag is in. */
  private source: SourceText;

  constructor(builder: NodeSink, context: ParseContext) {
    this.builder = builder;
    this.context = context;
    this.source = context.source;
    this.namespaces = new NamespaceBinder((text, offset) => this.warn(text, offset));
  }

  start(name: TagName, tag: StartTag, scanner: Scanner, start: number): void {
    const { namespaces } = this;
    const { attributeLists } = this.context.dtd;
    const offset = scanner.offsetOf(start);
    this.source = scanner.source;
    const declared = attributeLists.size === 0 ? undefined : attributeLists.get(name.text);
    if (declared !== undefined) this.applyDeclarations(declared, tag, scanner, start);
    if (tag.declares) namespaces.declare(tag);
    this.builder.startElement(namespaces.element(name, offset), namespaces.scope, offset);
    if (tag.count > 0) this.addAttributes(tag, declared);
  }

  end(): void {
    const { builder, namespaces } = this;
    builder.endElement();
    if (builder.scope !== namespaces.scope) namespaces.restore(builder.scope);
  }

  private applyDeclarations(declared: AttributeList, tag: StartTag, scanner: Scanner, start: number): void {
    const { context } = this;
    for (let i = 0; i < tag.count; i++) {
      if (declared.typeOf(tag.names[i].text) !== "CDATA") tag.values[i] = collapseSpaces(tag.values[i]);
    }
    for (const {
      declaration: { name },
      value,
    } of declared.defaults) {
      if (tag.has(name)) continue;
      context.spend(value.length + ATTRIBUTE_OVERHEAD, scanner, start);
      // Names would change their meaning without a defaulted namespace, so that is never optional.
      if (context.options.defaultAttributes !== false || name.declares !== null)
        tag.add(name, value, scanner.offsetOf(start));
    }
  }

  private addAttributes({ count, names, values, offsets }: StartTag, declared?: AttributeList): void {
    const { builder, namespaces } = this;
    const types = this.context.options.detectIds === false ? undefined : declared;
    // Two prefixes may stand for one namespace, so written names that differ can still collide.
    let firstKey: string | undefined;
    let keys: Set<string> | undefined;
    for (let i = 0; i < count; i++) {
      if (names[i].declares !== null) continue;
      this.context.work.spend(1);
      const name = namespaces.attribute(names[i], offsets[i]);
      if (name.uri !== "") {
        if (firstKey === undefined) firstKey = name.key;
        else keys ??= new Set([firstKey]);
        if (keys?.has(name.key)) {
          this.warn(`"${name.qualified}" repeats an attribute under another prefix, and is left out`, offsets[i]);
          continue;
        }
        keys?.add(name.key);
      }
      builder.attribute(name, values[i], offsets[i]);
      if (name.key === XML_ID || types?.typeOf(name.qualified) === "ID") builder.registerId(values[i], builder.parent);
    }
  }

  private warn(text: string, offset: number): void {
    this.context.warn(text, this.source.locate(offset));
  }
}
