import { ResourceError, StylesheetError, XmlError } from "../../errors.js";
import { loadDocument } from "../../input/parse.js";
import { resolvePointer } from "../../input/xinclude/xpointer.js";
import { percentDecoded } from "../../platform.js";
import { splitFragment } from "../../resources/uri.js";
import { NAMESPACE } from "../../xml/names.js";
import { baseUriOf, sourceOf, stringValue, type XmlDocument, type XmlNode } from "../../xml/tree.js";
import { isNodeSet, toText } from "../../xpath/convert.js";
import { inDocumentOrder, NO_NODES } from "../../xpath/node-sets.js";
import type { SourcePosition } from "../../xpath/source-position.js";
import type { NodeSet, Value } from "../../xpath/values.js";
import type { Run } from "./run.js";

/** The documents of one transform. An address always gives the same nodes (XSLT 1.0, section 12.1). */
export class Documents {
  readonly source: XmlDocument;
  private readonly run: Run;
  private byUri: Map<string, XmlDocument | undefined> | undefined = undefined;
  /** What each reference gave, by base URI. Resolving costs more than the rest of a call. */
  private byReference: Map<string, Map<string, NodeSet>> | undefined = undefined;
  private numbers: WeakMap<XmlDocument, number> | undefined = undefined;
  private numbered = 0;
  private readonly ranks: boolean;

  /** A run inside another must not rank documents anew, or the outer one's node-sets would fall out of order. */
  constructor(run: Run, source: XmlDocument, ranks: boolean) {
    this.run = run;
    this.ranks = ranks;
    this.source = this.adopt(source);
  }

  /** The `document()` function. `base` is the first node of its second argument. */
  select(references: Value, base: XmlNode | null, site: SourcePosition, _argument?: object): NodeSet {
    if (!isNodeSet(references)) return this.follow(toText(references), base, site);
    if (references.length === 1) return this.follow(stringValue(references[0]), base ?? references[0], site);
    return inDocumentOrder(references.flatMap((node) => this.follow(stringValue(node), base ?? node, site)));
  }

  load(uri: string, site: SourcePosition): XmlDocument | undefined {
    this.byUri ??= new Map([[this.source.source.uri, this.source]]);
    if (!this.byUri.has(uri))
      this.byUri.set(
        uri,
        this.recovering(site, () => this.read(uri)),
      );
    return this.byUri.get(uri);
  }

  discard(document: XmlDocument): void {
    if (document === this.source || this.byUri === undefined) return;
    for (const [uri, loaded] of this.byUri) if (loaded === document) this.byUri.delete(uri);
    this.byReference = undefined;
  }

  /** `generate-id()`. Documents are numbered as they are asked about, so every run gives the same ids. */
  idOf(node: XmlNode | null): string {
    if (node === null) return "";
    const { document } = node;
    const place = node.kind === NAMESPACE ? `${node.order}x${node.offset}` : node.order;
    if (document === this.source) return `id${place}`;
    this.numbers ??= new WeakMap();
    if (!this.numbers.has(document)) this.numbers.set(document, ++this.numbered);
    return `id${this.numbers.get(document)}n${place}`;
  }

  private follow(reference: string, base: XmlNode | null, site: SourcePosition): NodeSet {
    // A tree that the transform built has no address, and takes the stylesheet's.
    const baseUri = base === null || sourceOf(base).uri === "" ? site.baseUri : baseUriOf(base);
    this.byReference ??= new Map();
    const known = this.byReference.get(baseUri) ?? new Map<string, NodeSet>();
    let nodes = known.get(reference);
    if (nodes === undefined) {
      nodes = this.recovering(site, () => this.resolve(reference, baseUri, site)) ?? NO_NODES;
      this.byReference.set(baseUri, known.set(reference, nodes));
    }
    return nodes;
  }

  private resolve(reference: string, baseUri: string, site: SourcePosition): NodeSet {
    const [address, fragment] = splitFragment(reference.trim());
    const { run } = this;
    run.spend(100);
    const uri = address === "" ? baseUri : run.environment.resolver.resolve(address, baseUri);
    // A stylesheet that was given as text has no address, and can still read itself.
    const document = uri === "" && site.node !== null ? this.adopt(site.node.document) : this.load(uri, site);
    if (document === undefined) return NO_NODES;
    return fragment ? resolvePointer(percentDecoded(fragment), document, () => run.refuel()) : [document.root];
  }

  private read(uri: string): XmlDocument {
    const { linked, options, environment } = this.run;
    const load = options.loadDocument ?? loadDocument;
    return this.adopt(linked.modules.get(uri) ?? load(uri, options.input ?? {}, environment));
  }

  private adopt(parsed: XmlDocument): XmlDocument {
    const document = this.run.linked.stripSpace(parsed);
    if (this.ranks && document !== this.source) document.rankLast();
    return document;
  }

  /** As in libxslt, a document that cannot be had is a warning. */
  private recovering<Result>(site: SourcePosition, work: () => Result): Result | undefined {
    try {
      return work();
    } catch (error) {
      if (!(error instanceof ResourceError || error instanceof XmlError || error instanceof StylesheetError))
        throw error;
      this.run.warn(site, `document() gives nothing (${error.message})`);
      return undefined;
    }
  }
}
