import { attributeName, ELEMENT, elementName, type Name } from "../../xml/names.js";
import { bindingsOf, declareNamespace, type NamespaceScope } from "../../xml/namespaces.js";
import type { XmlNode } from "../../xml/tree.js";
import { isXslt } from "../read/reading.js";
import type { NamespaceAlias } from "../syntax.js";

type Binding = readonly [prefix: string, uri: string];

/** In libxslt, an element inside a variable, loop or condition carries only the namespaces that it declares itself. */
function carriesInherited(element: XmlNode): boolean {
  let ancestor = element.parent as XmlNode;
  while (ancestor.kind === ELEMENT && (!isXslt(ancestor) || isXslt(ancestor, "element")))
    ancestor = ancestor.parent as XmlNode;
  return isXslt(ancestor, "template");
}

/** The names and namespaces that literal result elements have in the result, after aliases and exclusions. */
export class LiteralNames {
  private readonly aliases: ReadonlyMap<string, NamespaceAlias>;
  /** Equal lists are one object, which lets the serializer see at once that it has declared them. */
  private readonly lists = new Map<string, NamespaceScope | null>();

  constructor(aliases: ReadonlyMap<string, NamespaceAlias>) {
    this.aliases = aliases;
  }

  /** An alias changes the namespace and keeps the prefix. */
  name(written: Name): Name {
    const uri = written.kind === ELEMENT || written.uri !== "" ? this.aliases.get(written.uri)?.uri : undefined;
    if (uri === undefined) return written;
    return (written.kind === ELEMENT ? elementName : attributeName)(
      uri === "" ? written.local : written.qualified,
      uri,
    );
  }

  namespaces(element: XmlNode, excluded: ReadonlySet<string>): NamespaceScope | null {
    const parent = element.parent as XmlNode;
    const own = bindingsOf(element.namespaces, parent.namespaces);
    const inherited = carriesInherited(element) ? [...bindingsOf(parent.namespaces)] : [];
    const kept = [...own, ...inherited.filter(([prefix]) => !own.has(prefix))]
      .filter(([, uri]) => !excluded.has(uri))
      .map(([prefix, uri]): Binding => [prefix, this.aliases.get(uri)?.uri ?? uri]);
    const key = JSON.stringify(kept);
    if (!this.lists.has(key)) {
      const add = (outer: NamespaceScope | null, [prefix, uri]: Binding) => declareNamespace(outer, prefix, uri);
      this.lists.set(key, kept.reduce(add, null));
    }
    return this.lists.get(key) ?? null;
  }
}
