import type { XmlDocument, XmlNode } from "../../xml/tree.js";
import type { SourcePosition } from "../../xpath/source-position.js";
import type { Expression } from "../../xpath/syntax.js";
import type { Run } from "./run.js";

/** One call of `document()`, or of an extension that takes an address. */
export interface DocumentCall {
  readonly run: Run;
  readonly where: SourcePosition;
  /** The expression that gave the addresses. An extension does not know it. */
  readonly argument?: Expression;
}

/** Lets a server tell the addresses that a visitor chose from those that the site's author wrote. */
export interface AddressGuard {
  begin(run: Run): void;
  noteRead(document: XmlDocument): void;
  /**
   * Undefined if the author wrote the reference. Otherwise the author's own texts that it may start with.
   * `holder` is the node whose value it is, and `base` the node that it is relative to.
   */
  visitorLeads(
    call: DocumentCall,
    reference: string,
    holder: XmlNode | null,
    base: XmlNode | null,
  ): readonly string[] | undefined;
  /** Throws a `ResourceError` unless an address of the visitor's may be read. Here the leads are absolute. */
  checkRead(uri: string, leads: readonly string[]): void;
}
