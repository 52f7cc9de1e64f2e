import { attributeName, ELEMENT, elementName, type Name } from "../../xml/names.js";
import { bindingsOf, declareNamespace, type NamespaceScope } from "../../xml/namespaces.js";
import type { NamespaceAlias } from "../syntax.js";

/** The names and namespaces that literal result elements have in the result, after aliases and exclusions. */
export class LiteralNames {
  private readonly aliases: ReadonlyMap<string, NamespaceAlias>;
  /** Equal lists are one object, which lets the serializer see at once that it has declared them. */
  private readonly lists = new Map<string, NamespaceScope | null>();

  constructor(aliases: ReadonlyMap<string, NamespaceAlias>) {
    this.aliases = aliases;
  }

  name(written: Name): Name {
    const alias = written.kind === ELEMENT || written.uri !== "" ? this.aliases.get(written.uri) : undefined;
    if (alias === undefined) return written;
    const prefix = alias.uri === "" ? "" : alias.prefix;
    return (written.kind === ELEMENT ? elementName : attributeName)(
      prefix ? `${prefix}:${written.local}` : written.local,
      alias.uri,
    );
  }

  namespaces(inScope: NamespaceScope | null, excluded: ReadonlySet<string>): NamespaceScope | null {
    const targets = [...this.aliases.values()].map(({ uri }) => uri);
    const kept = [...bindingsOf(inScope)].filter(
      ([, uri]) => !this.aliases.has(uri) && (!excluded.has(uri) || targets.includes(uri)),
    );
    const key = JSON.stringify(kept);
    if (!this.lists.has(key)) {
      this.lists.set(
        key,
        kept.reduce<NamespaceScope | null>((outer, [prefix, uri]) => declareNamespace(outer, prefix, uri), null),
      );
    }
    return this.lists.get(key) ?? null;
  }
}
