import type { XmlNode } from "../xml/tree.js";

/** A result tree fragment. */
export interface Fragment {
  readonly root: XmlNode;
}
