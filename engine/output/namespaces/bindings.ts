import { attributeName, type Name } from "../../xml/names.js";
import { declareNamespace, type NamespaceScope } from "../../xml/namespaces.js";

/** How to take back one declaration when its element ends. */
interface Undo {
  readonly depth: number;
  readonly shadowed: string | undefined;
  readonly satisfied: NamespaceScope | null;
  readonly earlier: Undo | null;
}

const MAX_SIGNATURE = 2000;

/** Namespace fix-up: tracks which namespaces are in scope in a result, and declares what its names need. */
export class Bindings {
  /** The namespaces in scope. The open element's own declarations come first, up to `inherited`. */
  scope: NamespaceScope | null = null;
  inherited: NamespaceScope | null = null;
  depth = 0;
  private defaultUri = "";
  private uris: Map<string, string> | null = null;
  private undo: Undo | null = null;
  /** A list whose namespaces are all known to be in scope. Most elements have the same list as the one before. */
  private satisfied: NamespaceScope | null = null;
  /** The prefixes whose meaning the open start tag relies on, besides that of its name. */
  private pinned: Set<string> | null = null;
  private elementPrefix = "";
  private signed: NamespaceScope | null = null;
  private lastSignature: string | undefined = "";

  enter(name: Name, namespaces: NamespaceScope | null): void {
    this.depth++;
    this.inherited = this.scope;
    this.pinned = null;
    this.elementPrefix = name.prefix;
    if (namespaces !== null && namespaces !== this.satisfied) this.satisfy(namespaces, name);
    if (this.uriOf(name.prefix) !== name.uri && name.prefix !== "xml") this.declare(name.prefix, name.uri);
  }

  /** Whether an element is known to need no declaration. */
  covers({ name, namespaces }: { name: Name; namespaces: NamespaceScope | null }): boolean {
    return (namespaces === null || namespaces === this.satisfied) && this.uriOf(name.prefix) === name.uri;
  }

  leave(): void {
    while (this.undo !== null && this.undo.depth === this.depth) {
      const { prefix, outer } = this.scope as NamespaceScope;
      this.assign(prefix, this.undo.shadowed);
      this.scope = outer;
      this.satisfied = this.undo.satisfied;
      this.undo = this.undo.earlier;
    }
    this.depth--;
  }

  /** The namespaces in scope as one text, to compare with those of another result. It is undefined if they are too many. */
  signature(): string | undefined {
    if (this.signed !== this.scope) {
      const parts: string[] = [];
      let size = 0;
      for (let at = this.scope; at !== null && size <= MAX_SIGNATURE; at = at.outer) {
        parts.push(at.prefix, at.uri);
        size += at.prefix.length + at.uri.length + 2;
      }
      this.signed = this.scope;
      this.lastSignature = size <= MAX_SIGNATURE ? parts.join("\0") : undefined;
    }
    return this.lastSignature;
  }

  /** Adds a namespace node, unless the start tag already gives its prefix a meaning. */
  add(prefix: string, uri: string): void {
    if (prefix !== "xml" && this.uriOf(prefix) !== uri && this.isFree(prefix)) this.declare(prefix, uri);
  }

  /** The name of an attribute in a namespace, with another prefix if its own cannot be used. */
  forAttribute(name: Name): Name {
    if (name.prefix === "xml") return name;
    const prefix = this.prefixFor(name);
    if (this.uriOf(prefix) !== name.uri) this.declare(prefix, name.uri);
    this.pinned ??= new Set();
    this.pinned.add(prefix);
    return prefix === name.prefix ? name : attributeName(`${prefix}:${name.local}`, name.uri);
  }

  private prefixFor({ prefix, uri }: Name): string {
    if (prefix !== "" && (this.uriOf(prefix) === uri || this.isFree(prefix))) return prefix;
    for (let binding = this.scope; binding !== null; binding = binding.outer) {
      if (binding.prefix !== "" && this.uriOf(binding.prefix) === uri) return binding.prefix;
    }
    for (let serial = 1; ; serial++) {
      const invented = `${prefix || "ns"}_${serial}`;
      if (this.uriOf(invented) === undefined) return invented;
    }
  }

  private satisfy(namespaces: NamespaceScope, name: Name): void {
    let lacking: NamespaceScope | null = namespaces;
    while (lacking !== null && this.uriOf(lacking.prefix) === lacking.uri) lacking = lacking.outer;
    if (lacking === null) {
      this.satisfied = namespaces;
      return;
    }
    const seen = new Set<string>();
    const missing: NamespaceScope[] = [];
    let whole = true;
    for (let at: NamespaceScope | null = namespaces; at !== null && at !== this.satisfied; at = at.outer) {
      if (seen.has(at.prefix)) continue;
      seen.add(at.prefix);
      if (at.prefix === name.prefix && at.uri !== name.uri) whole = false;
      else if ((at.uri !== "" || at.prefix === "") && this.uriOf(at.prefix) !== at.uri) missing.push(at);
    }
    for (const { prefix, uri } of missing.reverse()) this.declare(prefix, uri);
    if (whole) this.satisfied = namespaces;
  }

  /** Whether the open start tag may give a prefix a new meaning. */
  private isFree(prefix: string): boolean {
    if (prefix === this.elementPrefix || this.pinned?.has(prefix)) return false;
    if (!this.uriOf(prefix)) return true;
    for (let at = this.scope; at !== null && at !== this.inherited; at = at.outer) {
      if (at.prefix === prefix) return false;
    }
    return true;
  }

  private declare(prefix: string, uri: string): void {
    const shadowed = this.uriOf(prefix);
    this.undo = { depth: this.depth, shadowed, satisfied: this.satisfied, earlier: this.undo };
    if (shadowed !== undefined) this.satisfied = null;
    this.scope = declareNamespace(this.scope, prefix, uri);
    this.assign(prefix, uri);
  }

  private uriOf(prefix: string): string | undefined {
    return prefix === "" ? this.defaultUri : this.uris?.get(prefix);
  }

  private assign(prefix: string, uri: string | undefined): void {
    if (prefix === "") this.defaultUri = uri ?? "";
    else if (uri === undefined) this.uris?.delete(prefix);
    else this.uris = (this.uris ?? new Map<string, string>()).set(prefix, uri);
  }
}
