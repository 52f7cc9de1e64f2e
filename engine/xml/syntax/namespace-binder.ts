import {
  attributeName,
  elementName,
  intern,
  isQualifiedName,
  type Name,
  XML_NAMESPACE,
  XMLNS_NAMESPACE,
} from "../names.js";
import { declareNamespace, type NamespaceScope } from "../namespaces.js";
import type { StartTag } from "../scanner/start-tag.js";
import type { TagName } from "../scanner/tag-names.js";

function declarationFault(prefix: string, uri: string): string | undefined {
  if (prefix === "xmlns" || uri === XMLNS_NAMESPACE) return "the xmlns prefix and its namespace cannot be declared";
  if ((prefix === "xml") !== (uri === XML_NAMESPACE))
    return `the prefix xml and ${XML_NAMESPACE} belong only to each other`;
  return prefix !== "" && uri === "" ? `the prefix "${prefix}" cannot be bound to an empty namespace` : undefined;
}

/** Tracks the namespaces in scope and expands names. As in libxml2, a fault is only a warning. */
export class NamespaceBinder {
  scope: NamespaceScope | null = null;
  /** The URIs of each prefix, innermost last, so that a look-up does not walk the whole scope. */
  private readonly bindings = new Map<string, string[]>();
  private readonly warn: (text: string, offset: number) => void;

  constructor(warn: (text: string, offset: number) => void) {
    this.warn = warn;
  }

  declare({ count, names, values, offsets }: StartTag): void {
    for (let i = 0; i < count; i++) {
      const prefix = names[i].declares;
      if (prefix === null) continue;
      const fault = declarationFault(prefix, values[i]);
      if (fault !== undefined) this.warn(fault, offsets[i]);
      else if (prefix !== "xml" && this.uriOf(prefix) !== values[i]) this.bind(prefix, values[i]);
    }
  }

  /** Drops what was declared since `outer` was the scope. */
  restore(outer: NamespaceScope | null): void {
    while (this.scope !== outer && this.scope !== null) {
      this.bindings.get(this.scope.prefix)?.pop();
      this.scope = this.scope.outer;
    }
  }

  element(name: TagName, offset: number): Name {
    if (name.scope === this.scope && name.element !== null) return name.element;
    const uri = name.text.includes(":") ? this.prefixedUri(name.text, offset) : this.uriOf("");
    if (uri === undefined) return elementName(name.text);
    this.rescope(name);
    name.element = elementName(name.text, uri);
    return name.element;
  }

  attribute(name: TagName, offset: number): Name {
    const known = name.attribute;
    if (known !== null && (name.scope === this.scope || known.uri === "")) return known;
    const uri = name.text.includes(":") ? this.prefixedUri(name.text, offset) : "";
    if (uri === undefined) return attributeName(name.text);
    this.rescope(name);
    name.attribute = attributeName(name.text, uri);
    return name.attribute;
  }

  private rescope(name: TagName): void {
    if (name.scope === this.scope) return;
    name.scope = this.scope;
    name.element = null;
    name.attribute = null;
  }

  private bind(prefix: string, written: string): void {
    // Names outlive the document, and a slice of its text would keep all of that text alive.
    const uri = intern(written);
    const uris = this.bindings.get(prefix);
    if (uris === undefined) this.bindings.set(prefix, [uri]);
    else uris.push(uri);
    this.scope = declareNamespace(this.scope, prefix, uri);
  }

  private uriOf(prefix: string): string | undefined {
    if (prefix === "xml") return XML_NAMESPACE;
    return this.bindings.get(prefix)?.at(-1) ?? (prefix === "" ? "" : undefined);
  }

  private prefixedUri(qualified: string, offset: number): string | undefined {
    const prefix = qualified.slice(0, qualified.indexOf(":"));
    if (!/^[^:]+:[A-Za-z_][^:]*$/.test(qualified) && !isQualifiedName(qualified)) {
      this.warn(`"${qualified}" is not of the form prefix:name`, offset);
      return undefined;
    }
    const uri = this.uriOf(prefix);
    if (uri === undefined) this.warn(`the prefix "${prefix}" is not declared; add xmlns:${prefix}="..."`, offset);
    return uri;
  }
}
