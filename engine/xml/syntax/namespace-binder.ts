import { takeMemory } from "../../memory.js";
import { intern } from "../../strings.js";
import { attributeName, elementName, type Name, XML_NAMESPACE, XMLNS_NAMESPACE } from "../names.js";
import { declareNamespace, type NamespaceScope } from "../namespaces.js";
import type { StartTag } from "../scanner/start-tag.js";
import { LONGEST_CACHED, type TagName } from "../scanner/tag-names.js";

const BYTES_PER_BINDING = 200;

export const XML_ID = attributeName("xml:id", XML_NAMESPACE).key;

let lastVersion = 0;

function declarationError(prefix: string, uri: string): string | undefined {
  if (prefix === "xmlns" || uri === XMLNS_NAMESPACE) return "the xmlns prefix and its namespace cannot be declared";
  if ((prefix === "xml") !== (uri === XML_NAMESPACE))
    return `the prefix xml and ${XML_NAMESPACE} belong only to each other`;
  return prefix !== "" && uri === "" ? `the prefix "${prefix}" cannot be bound to an empty namespace` : undefined;
}

/** Tracks the namespaces in scope and expands names. As in libxml2, an error here is only a warning. */
export class NamespaceBinder {
  scope: NamespaceScope | null = null;
  /** The URIs of each prefix, innermost last, so that a look-up does not walk the whole scope. */
  private readonly bindings = new Map([["xml", [XML_NAMESPACE]]]);
  /** Changes with the scope, and is never the same for two documents. */
  private version = ++lastVersion;
  private defaultUri = "";
  private readonly warn: (text: string, offset: number) => void;

  constructor(warn: (text: string, offset: number) => void) {
    this.warn = warn;
  }

  declare({ count, names, values, offsets }: StartTag): void {
    for (let i = 0; i < count; i++) {
      const prefix = names[i].declares;
      if (prefix === null) continue;
      const error = declarationError(prefix, values[i]);
      if (error !== undefined) this.warn(error, offsets[i]);
      else if (this.uriOf(prefix) !== values[i]) this.bind(prefix, values[i]);
    }
  }

  /** Drops what was declared since `outer` was the scope. */
  restore(outer: NamespaceScope | null): void {
    this.version = ++lastVersion;
    while (this.scope !== outer && this.scope !== null) {
      const { prefix } = this.scope;
      const uris = this.bindings.get(prefix);
      uris?.pop();
      if (prefix === "") this.defaultUri = uris?.at(-1) ?? "";
      this.scope = this.scope.outer;
    }
  }

  /** What `element` gave last time, if it would give the same now, with no warning. */
  knownElement(name: TagName): Name | null {
    const { element } = name;
    if (element === null) return null;
    if (name.prefix === "") return element.uri === this.defaultUri ? element : null;
    return this.isBoundTo(name, element.uri) ? element : null;
  }

  /** The same for `attribute`. A namespace declaration or an ID is never known. */
  knownAttribute(name: TagName): Name | null {
    const { attribute } = name;
    if (attribute === null || name.prefix === "") return attribute;
    return attribute.key !== XML_ID && this.isBoundTo(name, attribute.uri) ? attribute : null;
  }

  element(name: TagName, offset: number): Name {
    const uri = name.prefix === "" ? this.defaultUri : this.prefixedUri(name, offset);
    if (name.element !== null && name.element.uri === uri) return name.element;
    const element = elementName(name.text, uri);
    if (uri.length <= LONGEST_CACHED) name.element = element;
    return element;
  }

  attribute(name: TagName, offset: number): Name {
    const uri = name.prefix === "" ? "" : this.prefixedUri(name, offset);
    if (name.attribute !== null && name.attribute.uri === uri) return name.attribute;
    const attribute = attributeName(name.text, uri);
    if (uri.length <= LONGEST_CACHED) name.attribute = attribute;
    return attribute;
  }

  private bind(prefix: string, written: string): void {
    takeMemory(BYTES_PER_BINDING + written.length * 2);
    this.version = ++lastVersion;
    const uri = intern(written);
    const uris = this.bindings.get(prefix);
    if (uris === undefined) this.bindings.set(prefix, [uri]);
    else uris.push(uri);
    if (prefix === "") this.defaultUri = uri;
    this.scope = declareNamespace(this.scope, prefix, uri);
  }

  /** Whether a name's prefix stands for a URI. The name remembers its URI for as long as the scope stays. */
  private isBoundTo(name: TagName, uri: string): boolean {
    if (name.scopeVersion !== this.version) {
      const bound = name.prefix === null ? undefined : this.uriOf(name.prefix);
      if (bound !== uri) return false;
      name.scopeVersion = this.version;
      name.uri = uri;
    }
    return name.uri === uri;
  }

  private uriOf(prefix: string): string | undefined {
    return prefix === "" ? this.defaultUri : this.bindings.get(prefix)?.at(-1);
  }

  /** A name with a wrong prefix is in no namespace. */
  private prefixedUri({ text, prefix }: TagName, offset: number): string {
    const uri = prefix === null ? undefined : this.uriOf(prefix);
    if (uri !== undefined) return uri;
    if (prefix === null) this.warn(`"${text}" is not of the form prefix:name`, offset);
    else this.warn(`the prefix "${prefix}" is not declared; add xmlns:${prefix}="..."`, offset);
    return "";
  }
}
