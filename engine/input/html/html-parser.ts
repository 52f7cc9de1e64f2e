import type { DefaultTreeAdapterMap, DefaultTreeAdapterTypes as Html, TreeAdapter } from "parse5";
import { replaceEach } from "../../encoding/slices.js";
import { latePackage } from "../../late-packages.js";
import { takeMemory } from "../../memory.js";
import { commentText, replaceForbidden } from "../../xml/characters.js";
import { expansionError, nestingError } from "../../xml/limits.js";
import type { ParseContext } from "../../xml/parse-context.js";
import type { XmlDocument } from "../../xml/tree.js";
import { TreeBuilder } from "../../xml/tree-builder.js";
import { type PlainAttribute, startPlainElement } from "../plain-element.js";

/** A node with its offset in the text. An element that has none was implied by the parser. */
type Placed<Node> = Node & { offset?: number };

/** libxml2 implies none of these, and stylesheets count on that with paths such as `table/tr`. */
const UNWRAPPED_IF_IMPLIED = new Set(["tbody", "colgroup"]);
/** libxml2 gives these their own name as a value, so that `@checked = 'checked'` holds. */
const BOOLEAN_ATTRIBUTES = new Set(
  "checked compact declare defer disabled ismap multiple nohref noresize noshade nowrap readonly selected".split(" "),
);
/** What `<b>` or ` a=""` counts for, besides its name. */
const MARKUP_OVERHEAD = 2;
const CHUNK_LENGTH = 4096;
/** parse5 builds a string a character at a time, and V8 keeps an object for each step. */
const BYTES_PER_CHARACTER = 32;
/** The memory of an element in parse5's own tree. */
const BYTES_PER_ELEMENT = 300;

/** Parses within the limits. HTML reopens unclosed formatting elements, so a small text can make a huge tree. */
function parseWithinLimits(context: ParseContext): Html.Document {
  const { Parser, defaultTreeAdapter } = latePackage("parse5");
  const { source, work, expansion, limits } = context;
  let depth = 0;
  let latest = 0;
  const treeAdapter: TreeAdapter<DefaultTreeAdapterMap> = {
    ...defaultTreeAdapter,
    onItemPush({ tagName, attrs }) {
      if (++depth > limits.nesting) throw nestingError(source.locate(latest), limits.nesting);
      takeMemory(BYTES_PER_ELEMENT);
      const size = attrs.reduce((sum, { name, value }) => sum + name.length + value.length, tagName.length);
      if (!expansion.spend(size + MARKUP_OVERHEAD)) throw expansionError(source.locate(latest), limits);
    },
    onItemPop: () => void depth--,
    // A stray end tag makes no node, but the parser searches the open elements for it.
    getNamespaceURI(element) {
      work.spend(1);
      return element.namespaceURI;
    },
    setNodeSourceCodeLocation(node: Placed<Html.Node>, location) {
      work.spend(1);
      if (location === null) return;
      node.offset ??= location.startOffset;
      latest = location.startOffset;
    },
  };
  // HTML moves the white space around the last end tags into the body. libxml2 does not, and editors vary it.
  const text = source.text.replace(/<\/(?:body|html)>\s*(?:<\/html>\s*)?$/i, "");
  const { tokenizer, document } = new Parser({ treeAdapter, sourceCodeLocationInfo: true, scriptingEnabled: false });
  // The text is fed in chunks, so that the limits are checked inside one huge tag too. parse5 copies an unfinished
  // token for each chunk, so the chunks grow with it.
  let start = 0;
  do {
    const chunk = text.slice(start, start + CHUNK_LENGTH + (tokenizer.preprocessor.html.length >> 4));
    takeMemory(chunk.length * BYTES_PER_CHARACTER);
    work.spend(chunk.length);
    start += chunk.length;
    tokenizer.write(chunk, start === text.length);
  } while (start < text.length);
  return document;
}

function xmlText(text: string): string {
  return replaceForbidden(text.includes("\f") ? replaceEach(text, /\f/g, " ") : text);
}

function attributesOf({ attrs }: Html.Element): PlainAttribute[] {
  return attrs.map(({ prefix, name, value }) => ({
    name: prefix ? `${prefix}:${name}` : name,
    value: value === "" && BOOLEAN_ATTRIBUTES.has(name) ? name : xmlText(value),
  }));
}

/** An element whose children are being copied. `isKept` is false if only its children go into the tree. */
interface OpenElement {
  readonly children: Iterator<Placed<Html.ChildNode>, undefined>;
  readonly isKept: boolean;
}

const childrenOf = (parent: Html.ParentNode) => ("content" in parent ? parent.content : parent).childNodes.values();

/** Copies parse5's tree with a stack of its own, since the call stack may be too small for the nesting that is allowed. */
function copyTree(document: Html.ParentNode, builder: TreeBuilder, context: ParseContext): void {
  const open: OpenElement[] = [{ children: childrenOf(document), isKept: false }];
  while (open.length > 0) {
    const { done, value: node } = open[open.length - 1].children.next();
    context.work.spend(1);
    if (done) {
      if (open.pop()?.isKept) builder.endElement();
    } else if ("tagName" in node) open.push(startElement(node, open.length, builder, context));
    else if ("value" in node) builder.text(xmlText(node.value), node.offset);
    else if ("data" in node && !node.data.startsWith("?xml "))
      builder.comment(commentText(xmlText(node.data)), node.offset);
  }
}

function startElement(
  node: Placed<Html.Element>,
  depth: number,
  builder: TreeBuilder,
  context: ParseContext,
): OpenElement {
  const { tagName, offset = builder.parent.offset } = node;
  const implied = node.offset === undefined;
  const { nesting } = context.limits;
  if (depth > nesting) throw nestingError(context.source.locate(offset), nesting);
  const children = childrenOf(node);
  if (implied && (UNWRAPPED_IF_IMPLIED.has(tagName) || (tagName === "head" && node.childNodes.length === 0))) {
    return { children, isKept: false };
  }
  const attributes = attributesOf(node);
  const element = startPlainElement(builder, tagName, attributes, offset);
  for (const { name, value } of attributes) {
    if (name === "id" || (name === "name" && tagName === "a")) builder.registerId(value, element);
  }
  return { children, isKept: true };
}

/** Parses the context's source as browsers parse HTML, into elements that are in no namespace. */
export function parseHtmlSource(context: ParseContext): XmlDocument {
  const builder = new TreeBuilder(context.source);
  copyTree(parseWithinLimits(context), builder, context);
  return builder.finish();
}
