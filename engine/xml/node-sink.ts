import type { Name } from "./names.js";
import type { NamespaceScope } from "./namespaces.js";
import type { SourceText } from "./source-text.js";
import { XmlDocument, type XmlNode } from "./tree.js";

/** Builds a document from events in document order. It joins adjacent text and checks nothing. */
export abstract class NodeSink {
  readonly document: XmlDocument;
  /** The open element, or the root. */
  abstract readonly parent: XmlNode;
  /** The namespaces in scope there. */
  abstract readonly scope: NamespaceScope | null;

  constructor(source: SourceText) {
    this.document = new XmlDocument(source);
  }

  /** `namespaces` holds all that are in scope, so it normally extends the parent's. */
  abstract startElement(name: Name, namespaces: NamespaceScope | null, offset: number): void;
  /** Adds to the element that was just started, before its children. */
  abstract attribute(name: Name, value: string, offset: number): void;
  abstract endElement(): void;
  abstract text(value: string, offset: number): void;
  abstract comment(value: string, offset: number): XmlNode;
  abstract instruction(target: string, value: string, offset: number): XmlNode;
  abstract finish(): XmlDocument;

  /** The first element to claim an ID keeps it. */
  registerId(id: string, element: XmlNode): void {
    this.document.ids ??= new Map();
    if (!this.document.ids.has(id)) this.document.ids.set(id, element);
  }

  /** Records that a node and its descendants were read from another text than its parent. */
  registerOrigin(node: XmlNode, source: SourceText): void {
    this.document.origins ??= new Map();
    this.document.origins.set(node, source);
  }
}
