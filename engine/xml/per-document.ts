import type { XmlDocument } from "./tree.js";

/**
 * Something that is worked out from a tree, and kept for as long as the tree lives. The tree holds it. In a `WeakMap`
 * keyed by the tree, a value with nodes in it would keep the whole tree alive through V8's minor collections, and
 * copying dead trees to the old generation costs a busy server a quarter of its time.
 */
export class PerDocument<Value> {
  get(document: XmlDocument): Value | undefined {
    return document.derived?.get(this) as Value | undefined;
  }

  set(document: XmlDocument, value: Value): void {
    document.derived ??= new WeakMap();
    document.derived.set(this, value);
  }
}
