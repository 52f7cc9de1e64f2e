import { ResourceError, StylesheetError, XmlError } from "../../errors.js";
import { loadDocument } from "../../input/parse.js";
import { resolvePointer } from "../../input/xinclude/xpointer.js";
import { percentDecoded } from "../../platform.js";
import { resolveUri, splitFragment } from "../../resources/uri.js";
import { NAMESPACE } from "../../xml/names.js";
import { baseUriOf, sourceOf, stringValue, type XmlDocument, type XmlNode } from "../../xml/tree.js";
import { isNodeSet, toText } from "../../xpath/convert.js";
import { inDocumentOrder, NO_NODES } from "../../xpath/node-sets.js";
import type { SourcePosition } from "../../xpath/source-position.js";
import type { Expression } from "../../xpath/syntax.js";
import type { NodeSet, Value } from "../../xpath/values.js";
import type { DocumentCall } from "./address-guard.js";
import type { Run } from "./run.js";

/** The units of work that resolving an address counts as. */
const RESOLVE_COST = 100;

function absolute(leads: readonly string[], baseUri: string): string[] {
  return leads.filter((lead) => lead.trim() !== "").flatMap((lead) => resolveUri(lead, baseUri) ?? []);
}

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
    run.options.addressGuard?.begin(run);
  }

  /** The `document()` function. `base` is the first node of its second argument. */
  select(references: Value, base: XmlNode | null, where: SourcePosition, argument: Expression): NodeSet {
    const call = { run: this.run, where, argument };
    if (!isNodeSet(references)) return this.follow(call, toText(references), null, base);
    const follow = (node: XmlNode) => this.follow(call, stringValue(node), node, base ?? node);
    return references.length === 1 ? follow(references[0]) : inDocumentOrder(references.flatMap(follow));
  }

  /** See `CallContext.resolve`. */
  resolveForExtension(reference: string, where: SourcePosition): string {
    const { run } = this;
    const guard = run.options.addressGuard;
    const uri = run.environment.resolver.resolve(reference, where.baseUri);
    const leads =
      uri === this.source.source.uri ? undefined : guard?.visitorLeads({ run, where }, reference, null, null);
    if (leads !== undefined) guard?.checkRead(uri, absolute(leads, where.baseUri));
    return uri;
  }

  load(uri: string, where: SourcePosition): XmlDocument | undefined {
    this.byUri ??= new Map([[this.source.source.uri, this.source]]);
    if (!this.byUri.has(uri))
      this.byUri.set(
        uri,
        this.recovering(where, () => this.read(uri)),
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

  private follow(call: DocumentCall, reference: string, holder: XmlNode | null, base: XmlNode | null): NodeSet {
    const { where } = call;
    // A tree that the transform built has no address, and takes the stylesheet's.
    const baseUri = base === null || sourceOf(base).uri === "" ? where.baseUri : baseUriOf(base);
    const leads = this.run.options.addressGuard?.visitorLeads(call, reference, holder, base);
    // The same reference may be refused to the visitor and allowed to the author. No XML text holds a NUL.
    const key = leads === undefined ? reference : ["", ...leads, reference].join("\0");
    this.byReference ??= new Map();
    const known = this.byReference.get(baseUri) ?? new Map<string, NodeSet>();
    let nodes = known.get(key);
    if (nodes === undefined) {
      nodes = this.recovering(where, () => this.resolve(reference, baseUri, where, leads)) ?? NO_NODES;
      this.byReference.set(baseUri, known.set(key, nodes));
    }
    return nodes;
  }

  private resolve(reference: string, baseUri: string, where: SourcePosition, leads?: readonly string[]): NodeSet {
    const [address, fragment] = splitFragment(reference.trim());
    const { run } = this;
    const { resolver } = run.environment;
    run.spend(RESOLVE_COST);
    const uri = address === "" ? baseUri : resolver.resolve(address, baseUri);
    const guard = leads !== undefined && uri !== this.source.source.uri ? run.options.addressGuard : undefined;
    guard?.checkRead(uri, absolute(leads ?? [], baseUri));
    // A stylesheet that was given as text has no address, and can still read itself.
    const document = uri === "" && where.node !== null ? this.adopt(where.node.document) : this.load(uri, where);
    if (document === undefined) return NO_NODES;
    // A redirect may have led to a guarded path.
    const { uri: found } = document.source;
    if (found !== uri) guard?.checkRead(found, [found]);
    return fragment ? resolvePointer(percentDecoded(fragment), document, () => run.refuel()) : [document.root];
  }

  private read(uri: string): XmlDocument {
    const { linked, options, environment } = this.run;
    const load = options.loadDocument ?? loadDocument;
    const document = this.adopt(linked.modules.get(uri) ?? load(uri, options.input ?? {}, environment));
    options.addressGuard?.noteRead(document);
    return document;
  }

  private adopt(parsed: XmlDocument): XmlDocument {
    const document = this.run.linked.stripSpace(parsed);
    if (this.ranks && document !== this.source) document.rankLast();
    return document;
  }

  /** As in libxslt, a document that cannot be had is a warning. */
  private recovering<Result>(where: SourcePosition, work: () => Result): Result | undefined {
    try {
      return work();
    } catch (error) {
      if (!(error instanceof ResourceError || error instanceof XmlError || error instanceof StylesheetError))
        throw error;
      this.run.warn(where, `document() gives nothing (${error.message})`);
      return undefined;
    }
  }
}
