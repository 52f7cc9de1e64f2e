import { ELEMENT } from "../../xml/names.js";
import { nextWithin, type XmlDocument, type XmlNode } from "../../xml/tree.js";

/** In a smaller document, looking a name up costs as much as it saves. */
const LARGE_DOCUMENT = 2000;

/**
 * Some modes write only for a few named elements. This knows the names of all their ancestors in a document,
 * so that the built-in rule need not descend into any other element. Picking a few rows out of 2 MB is then 12 times
 * as fast.
 */
export class AncestorIndex {
  private readonly wanted: ReadonlySet<string>;
  private readonly byDocument = new WeakMap<XmlDocument, ReadonlySet<string>>();

  constructor(wanted: ReadonlySet<string>) {
    this.wanted = wanted;
  }

  mayHoldWanted({ document, key }: XmlNode): boolean {
    return (
      document.nodeCount < LARGE_DOCUMENT || (this.byDocument.get(document) ?? this.findAncestors(document)).has(key)
    );
  }

  private findAncestors(document: XmlDocument): ReadonlySet<string> {
    const ancestors = new Set<string>();
    // An ancestor that comes before the last wanted element is its ancestor too, and has been noted.
    let noted = -1;
    for (let node = document.root.firstChild; node !== null; node = nextWithin(node, null)) {
      if (node.kind !== ELEMENT || !this.wanted.has(node.key)) continue;
      for (let above = node.parent; above !== null && above.order >= noted; above = above.parent)
        ancestors.add(above.key);
      noted = node.order;
    }
    this.byDocument.set(document, ancestors);
    return ancestors;
  }
}
