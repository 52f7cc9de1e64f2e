import { stringValue, type XmlDocument, type XmlNode } from "../xml/tree.js";
import { TreeBuilder } from "../xml/tree-builder.js";

/** A result tree fragment. Most hold text alone, and get a tree only if one is asked for. */
export class Fragment {
  private content: string | null;
  private document: XmlDocument | null;

  constructor(content: string | XmlDocument) {
    this.content = typeof content === "string" ? content : null;
    this.document = typeof content === "string" ? null : content;
  }

  get hasTree(): boolean {
    return this.document !== null;
  }

  get text(): string {
    this.content ??= stringValue(this.root);
    return this.content;
  }

  get root(): XmlNode {
    if (this.document === null) {
      const builder = new TreeBuilder();
      builder.text(this.text);
      this.document = builder.finish();
    }
    return this.document.root;
  }
}
