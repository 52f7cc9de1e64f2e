import { XML_NAMESPACE } from "./names.js";

/**
 * The namespaces in scope, innermost first. An element that declares none shares its parent's list.
 * The prefix "" is the default namespace, and the URI "" undeclares it. `xml` is never listed.
 */
export interface NamespaceScope {
  readonly prefix: string;
  readonly uri: string;
  readonly outer: NamespaceScope | null;
}

export function declareNamespace(outer: NamespaceScope | null, prefix: string, uri: string): NamespaceScope {
  return { prefix, uri, outer };
}

/** The URI of a prefix: "" for no default namespace, undefined for a prefix that is not declared. */
export function lookUpPrefix(scope: NamespaceScope | null, prefix: string): string | undefined {
  for (let binding = scope; binding !== null; binding = binding.outer) {
    if (binding.prefix === prefix) return binding.uri;
  }
  if (prefix === "xml") return XML_NAMESPACE;
  return prefix === "" ? "" : undefined;
}

/** The bindings in force as prefix to URI, outermost first. Those in `stop`, an outer part of the list, are left out. */
export function bindingsOf(scope: NamespaceScope | null, stop: NamespaceScope | null = null): Map<string, string> {
  const declared: NamespaceScope[] = [];
  for (let binding = scope; binding !== null && binding !== stop; binding = binding.outer) declared.push(binding);
  const bindings = new Map<string, string>();
  for (const { prefix, uri } of declared.reverse()) {
    if (uri === "") bindings.delete(prefix);
    else bindings.set(prefix, uri);
  }
  return bindings;
}
