import type { XmlNode } from "../xml/tree.js";
import type { Fragment } from "./fragment.js";

/** Distinct nodes in document order. The array is shared, and must not be changed. */
export type NodeSet = readonly XmlNode[];

/** What an extension hands to a stylesheet only to get it back, such as a database connection. */
export class External<Content = unknown> {
  readonly content: Content;

  constructor(content: Content) {
    this.content = content;
  }
}

export type Value = string | number | boolean | NodeSet | Fragment | External;
