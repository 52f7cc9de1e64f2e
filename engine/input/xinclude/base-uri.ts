import { posix } from "node:path";
import { baseUriOf, sourceOf, type XmlNode } from "../../xml/tree.js";
import type { Graft } from "./tree-copier.js";

/** `uri` as a reference from `base`: relative where both are on one host. */
function relativeUri(uri: string, base: string): string {
  if (!URL.canParse(uri) || !URL.canParse(base)) return uri;
  const [to, from] = [new URL(uri), new URL(base)];
  if (to.protocol !== from.protocol || to.host !== from.host) return uri;
  const folder = posix.relative(new URL(".", from).pathname, new URL(".", to).pathname);
  return (folder === "" ? "" : `${folder}/`) + to.pathname.slice(to.pathname.lastIndexOf("/") + 1) + to.search;
}

/** How a node keeps its place and base under a new parent. As in libxml2, only another folder needs `xml:base`. */
export function graftOnto(parent: XmlNode, node: XmlNode): Graft {
  const source = sourceOf(node);
  const base = baseUriOf(node);
  const reference = relativeUri(base, baseUriOf(parent));
  return {
    origin: base === source.uri ? source : source.withUri(base),
    base: reference.includes("/") ? reference : undefined,
  };
}
