import type { Environment } from "../environment.js";
import { type Location, PixslError, ResourceError, StylesheetError } from "../errors.js";
import { loadDocument } from "../input/parse.js";
import { fileOf, resolveUri } from "../resources/uri.js";
import { ELEMENT, ROOT, TEXT, XML_NAMESPACE, XSLT_NAMESPACE } from "../xml/names.js";
import { bindingsOf } from "../xml/namespaces.js";
import {
  attributeNode,
  attributesOf,
  attributeValue,
  baseUriOf,
  childrenOf,
  documentElement,
  locationOf,
  nextWithin,
  sourceOf,
  type XmlNode,
} from "../xml/tree.js";
import type { ProgramOptions } from "../xslt/api.js";

const XML_BASE = `@{${XML_NAMESPACE}}base`;
const REFERENCES = [`{${XSLT_NAMESPACE}}import`, `{${XSLT_NAMESPACE}}include`];

const DECIMAL_FORMAT = `{${XSLT_NAMESPACE}}decimal-format`;
/** The calls whose result depends on nothing but their arguments and SaxonJS's version. */
const CONSTANT_CALL =
  /\b(?:and|or|if|not|true|false|boolean|number|string|concat|contains|starts-with|exists|empty|system-property|(?:function|element|type)-available|xs:\w+)\s*\(/g;

function readsWhileCompiling({ name, parent, value }: XmlNode): boolean {
  // A shadow attribute can even name a file to import.
  if (name.local.startsWith("_") && parent?.name.uri === XSLT_NAMESPACE) return true;
  const isStatic = name.local === "select" && attributeNode(parent as XmlNode, "@static") !== null;
  return (
    (isStatic || name.local === "use-when") && /[\w#]\s*\(|#\d/.test((value as string).replace(CONSTANT_CALL, "("))
  );
}

/** Line ends become references, so that only `ModuleWriter.reach` adds lines. */
const escaped = (text: string) => text.replace(/[&<>'"\t\r\n]/g, (character) => `&#${character.charCodeAt(0)};`);
const attribute = (name: string, value: string) => ` ${name}='${escaped(value)}'`;

const topOf = (node: XmlNode) => (node.kind === ROOT ? (documentElement(node.document) as XmlNode) : node);
const baseOf = (top: XmlNode) => baseUriOf(top) || (resolveUri("stylesheet.xsl", "") as string);

/** Writes one module as plain XML in which each element keeps its line, for the sake of SaxonJS's errors. */
class ModuleWriter {
  private text = "";
  private line = 1;
  private readonly top: XmlNode;
  private readonly addressFor: (reference: XmlNode) => string;

  constructor(top: XmlNode, addressFor: (reference: XmlNode) => string) {
    this.top = top;
    this.addressFor = addressFor;
  }

  /** `first` is markup that goes before the module's own declarations. */
  write(first: string): string {
    const { top } = this;
    const base = attribute("xml:base", baseOf(top));
    if (top.name.uri === XSLT_NAMESPACE) {
      this.element(top, base, first);
      return this.text;
    }
    // A simplified stylesheet would copy xml:base to its result, so it is given its long form.
    const version = attributeValue(top, `@{${XSLT_NAMESPACE}}version`);
    if (version === undefined) throw new StylesheetError([new PixslError("this is not a stylesheet", locationOf(top))]);
    this.element(top);
    const xsl = attributeNode(top, `@{${XSLT_NAMESPACE}}version`)?.name.prefix;
    const attributes = attribute(`xmlns:${xsl}`, XSLT_NAMESPACE) + attribute("version", version) + base;
    return `<${xsl}:transform${attributes}>${first}<${xsl}:template match='/'>${this.text}</${xsl}:template></${xsl}:transform>`;
  }

  private element(element: XmlNode, base = "", first = ""): void {
    const outer = element === this.top ? null : (element.parent as XmlNode).namespaces;
    this.reach(element);
    this.text += `<${element.name.qualified}${base}`;
    const bindings = bindingsOf(element.namespaces);
    const inherited = bindingsOf(outer);
    for (const prefix of new Set(["", ...bindings.keys()])) {
      const uri = bindings.get(prefix);
      if (uri !== inherited.get(prefix)) this.text += attribute(prefix ? `xmlns:${prefix}` : "xmlns", uri ?? "");
    }
    for (const { key, name, value } of attributesOf(element)) {
      const isReference = key === "@href" && element.parent === this.top && REFERENCES.includes(element.key);
      if (key === XML_BASE && base !== "") continue;
      this.text += attribute(name.qualified, isReference ? this.addressFor(element) : (value as string));
    }
    this.text += `>${first}`;
    for (const child of childrenOf(element)) {
      if (child.kind === ELEMENT) this.element(child);
      else if (child.kind === TEXT) this.text += escaped(child.value as string);
    }
    this.text += `</${element.name.qualified}>`;
  }

  private reach(element: XmlNode): void {
    const line = sourceOf(element) === sourceOf(this.top) ? (locationOf(element).line ?? 1) : 1;
    if (line <= this.line) return;
    this.text += `<!--${"\n".repeat(line - this.line)}-->`;
    this.line = line;
  }
}

/**
 * A stylesheet with all that it imports and includes, as copies for SaxonJS's compiler. Reading them here confines
 * the reads, records them for the cache, and gives them our DTDs, catalogs and encodings.
 */
export class Modules {
  /** The copies by their addresses, the main one first. */
  readonly copies = new Map<string, string>();
  /** A `use-when`, static parameter or shadow attribute may read what is in none of the copies. */
  readsWhileCompiling = false;
  private readonly addresses = new Map<string, string>();
  private readonly bases: string[] = [];
  private readonly folderUri: string;

  constructor(folderUri: string) {
    this.folderUri = folderUri;
  }

  /** Returns the address of the copy. */
  add(stylesheet: XmlNode, environment: Environment, { input = {}, imports }: ProgramOptions): string {
    const top = topOf(stylesheet);
    const address = `${this.folderUri}/${this.bases.push(baseOf(top))}.xsl`;
    if (stylesheet.kind === ROOT) this.addresses.set(stylesheet.document.source.uri, address);
    const addressFor = (reference: XmlNode) => {
      try {
        const uri = environment.resolver.resolve(attributeValue(reference, "@href") as string, baseUriOf(reference));
        const load = () => loadDocument(uri, input, environment, "stylesheet").root;
        return this.addresses.get(uri) ?? this.add(load(), environment, { input });
      } catch (error) {
        if (!(error instanceof ResourceError)) throw error;
        if (attributeNode(reference, "@use-when") !== null) return `${this.folderUri}/unreadable.xsl`;
        throw new StylesheetError([new PixslError(error.message, locationOf(reference), { cause: error })]);
      }
    };
    const imported = imports && attribute("href", this.add(imports, environment, { input }));
    const first = imported === undefined ? "" : `<import${attribute("xmlns", XSLT_NAMESPACE)}${imported}/>`;
    this.inspect(top, environment);
    this.copies.set(address, new ModuleWriter(top, addressFor).write(first));
    return address;
  }

  /** The texts of the copies, without the name of their temporary folder. */
  contents(): string[] {
    return [...this.copies.values()].map((text) => text.replaceAll(escaped(this.folderUri), ""));
  }

  /** SaxonJS names a module by the last steps of its address. */
  locate(module: string | undefined, line: string | number | undefined): Location {
    const base = this.bases.find((uri) => `/${uri}`.endsWith(`/${module}`));
    return {
      file: fileOf(base ?? this.bases[0]),
      line: base !== undefined && Number(line) > 0 ? Number(line) : undefined,
    };
  }

  private inspect(top: XmlNode, { onMessage }: Environment): void {
    for (let node: XmlNode | null = top; node !== null; node = nextWithin(node, top)) {
      for (const item of attributesOf(node)) {
        this.readsWhileCompiling ||= readsWhileCompiling(item);
        if (node.key !== DECIMAL_FORMAT || item.value !== "") continue;
        const text = `SaxonJS ignores ${item.name.local}="", and writes the default symbol`;
        onMessage({ kind: "warning", text, ...locationOf(item) });
      }
    }
  }
}
