// Nearly all of a document is plain tags and text. This loop links them into a tree by itself, which takes half the
// time of passing each through the builders. It stops before any token that needs more, and leaves that to them.
import { takeMemory } from "../../memory.js";
import type { AttributeList } from "../dtd/model.js";
import { IS_UNREAD } from "../learnt.js";
import { TEXT, TEXT_NAME } from "../names.js";
import type { ParseContext } from "../parse-context.js";
import type { NamespaceBinder } from "../syntax/namespace-binder.js";
import { BYTES_PER_NODE, newLastingNode, XmlNode } from "../tree.js";
import { completeParent, type TreeBuilder } from "../tree-builder.js";
import type { ByteScanner } from "./byte-scanner.js";
import { NEEDS_DTD } from "./bytes.js";

// V8 loads an imported constant each time that it is used.
const SPACE = 0x20;
const EXCLAMATION = 0x21;
const SLASH = 0x2f;
const LESS_THAN = 0x3c;
const EQUALS = 0x3d;
const GREATER_THAN = 0x3e;
const QUESTION = 0x3f;

/** The memory of the nodes is counted after so many bytes, which can hold 300 KB of them at most. */
const BYTES_PER_RUN = 4096;
/** Each attribute is compared with those before it, so a longer list is left to the builders. */
const MAX_ATTRIBUTES = 16;

export class PlainContent {
  constructor(
    private readonly scanner: ByteScanner,
    private readonly builder: TreeBuilder,
    private readonly namespaces: NamespaceBinder,
    private readonly context: ParseContext,
  ) {}

  /** Reads some tokens, or none. It never closes the outermost element. */
  read(): void {
    const { scanner, builder, namespaces } = this;
    const { bytes } = scanner;
    const { document } = builder;
    const { attributeLists } = this.context.dtd;
    const { scope } = namespaces;
    const firstOrder = document.nodeCount;
    const isLasting = builder.isLasting();
    const end = scanner.pos + BYTES_PER_RUN;
    let { parent, lastChild: last } = builder;
    if (last !== null && last.kind === TEXT && bytes[scanner.pos] !== LESS_THAN) return;

    let start = scanner.pos;
    for (; start < end; start = scanner.pos) {
      let node: XmlNode;
      let isOpen = false;
      if (bytes[start] !== LESS_THAN) {
        const indent = scanner.indent();
        if (indent === undefined) scanner.text();
        if (bytes[scanner.pos] !== LESS_THAN) break;
        const spelling = scanner.spelling(scanner.pos - start);
        const isUnread = indent === undefined && spelling !== 0 && !isLasting;
        const text = indent ?? (isUnread ? "" : scanner.decode(start, scanner.pos));
        const order = document.nodeCount++;
        node = isLasting
          ? newLastingNode(TEXT_NAME, document, parent, order, text, start)
          : new XmlNode(TEXT_NAME, document, parent, order, text, start);
        node.learnt = isUnread ? spelling | IS_UNREAD : spelling;
      } else if (bytes[start + 1] === SLASH) {
        const outer = parent.parent as XmlNode;
        if (outer.namespaces !== scope || scanner.depth === 1) break;
        scanner.endTag();
        completeParent(parent);
        last = parent;
        parent = outer;
        continue;
      } else {
        if (bytes[start + 1] === EXCLAMATION || bytes[start + 1] === QUESTION) break;
        scanner.pos++;
        const written = scanner.name();
        const nameEnd = scanner.pos;
        const name = namespaces.knownElement(written);
        const declared = attributeLists.size === 0 ? undefined : attributeLists.get(written.text);
        if (name === null || (declared !== undefined && declared.defaults.length > 0)) break;
        const order = document.nodeCount++;
        node = isLasting
          ? newLastingNode(name, document, parent, order, "", start)
          : new XmlNode(name, document, parent, order, "", start);
        node.namespaces = scope;
        if (bytes[nameEnd] !== GREATER_THAN && !this.attributes(node, declared, isLasting)) {
          document.nodeCount = order;
          break;
        }
        isOpen = scanner.endOfStartTag(start + 1, nameEnd);
      }
      node.previous = last;
      if (last === null) parent.firstChild = node;
      else last.next = node;
      last = isOpen ? null : node;
      if (isOpen) parent = node;
    }
    scanner.pos = start;
    builder.parent = parent;
    builder.lastChild = last;
    takeMemory((document.nodeCount - firstOrder) * BYTES_PER_NODE);
  }

  /** Gives an element its attributes. False if one of them is not plain. */
  private attributes(element: XmlNode, declared: AttributeList | undefined, isLasting: boolean): boolean {
    const { scanner } = this;
    const { bytes } = scanner;
    const { document } = element;
    let last: XmlNode | null = null;
    for (let count = 0; count <= MAX_ATTRIBUTES; count++) {
      const gap = scanner.pos;
      let start = gap;
      while (bytes[start] === SPACE) start++;
      scanner.pos = start;
      if (bytes[start] < SPACE) start = scanner.skipSpace();
      if (bytes[start] === GREATER_THAN || bytes[start] === SLASH) return true;
      const name = this.namespaces.knownAttribute(scanner.name());
      if (name === null || start === gap || bytes[scanner.pos] !== EQUALS || bytes[++scanner.pos] <= SPACE) break;
      if (declared !== undefined && declared.typeOf(name.qualified) !== "CDATA") break;
      for (let earlier = element.firstAttribute; earlier !== null; earlier = earlier.next) {
        if (earlier.key === name.key) return false;
      }
      const quote = scanner.pos;
      scanner.value();
      if ((scanner.classes & NEEDS_DTD) !== 0) break;
      // A value is found again by the length of its name, which must therefore be ASCII.
      const spelling = quote === start + name.qualified.length + 1 ? scanner.spelling(scanner.pos - quote - 2) : 0;
      const isUnread = spelling !== 0 && !isLasting;
      const value = isUnread ? "" : scanner.decodedValue(quote);
      const order = document.nodeCount++;
      const node = isLasting
        ? newLastingNode(name, document, element, order, value, start)
        : new XmlNode(name, document, element, order, value, start);
      node.learnt = isUnread ? spelling | IS_UNREAD : spelling;
      if (last === null) element.firstAttribute = node;
      else last.next = node;
      last = node;
    }
    return false;
  }
}
