import { ATTRIBUTE } from "../../xml/names.js";
import { baseUriOf, sourceOf, type XmlDocument, type XmlNode } from "../../xml/tree.js";
import { isNodeSet, toText } from "../../xpath/convert.js";
import { SourcePosition } from "../../xpath/source-position.js";
import { parseAt } from "../../xpath/standalone.js";
import { XPathParameter } from "../api.js";
import type { AddressGuard, DocumentCall } from "../runtime/address-guard.js";
import type { Run } from "../runtime/run.js";
import { flowGraphOf } from "./analyse.js";
import { entriesOf, type Flow, SOURCE, UNKNOWN } from "./flow.js";
import type { FlowGraph } from "./flow-graph.js";
import { type Facts, fits, shapesOf } from "./shapes.js";

/** Which of a transform's inputs hold a visitor's text. What extensions that are not pure give always counts. */
export interface VisitorInput {
  /** Whether the source does; or, given a node of it, whether that can. */
  readonly source: (node?: XmlNode) => boolean;
  /** Each with the author's own text that its value starts with. */
  readonly parameters: ReadonlyMap<string, string>;
  /** Whether the document at an address does, as an upload would. */
  readonly wrote: (uri: string) => boolean;
}

/** Tells, for one run, the addresses that the site's author wrote from those that a visitor had a part in. */
export class VisitorGuard implements AddressGuard, Facts {
  private run!: Run;
  /** For each document that was read, and not built by the transform, whether it holds a visitor's text. */
  private readonly documents = new WeakMap<XmlDocument, boolean>();
  private hasReadVisitorDocument = false;
  private readonly xpathParameters = new Map<string, Flow>();

  constructor(
    private readonly input: VisitorInput,
    readonly checkRead: AddressGuard["checkRead"],
  ) {}

  /** The first run is the transform's own. Any later one is that of a stylesheet which an extension compiled. */
  begin(run: Run): void {
    if (this.run !== undefined) return;
    this.run = run;
    for (const value of run.options.params?.values() ?? []) {
      if (!(value instanceof XPathParameter) && isNodeSet(value))
        for (const node of value) this.noteRead(node.document);
    }
  }

  noteRead(document: XmlDocument): void {
    const isVisitors = this.input.wrote(document.source.uri);
    this.documents.set(document, isVisitors);
    this.hasReadVisitorDocument ||= isVisitors;
  }

  visitorLeads(call: DocumentCall, reference: string, holder: XmlNode | null, base: XmlNode | null) {
    if (!this.hasInput()) return undefined;
    if (base !== null && this.hasVisitorBase(base)) return [];
    if (call.run !== this.run) return this.isAuthorsLiteral(call) ? undefined : [];
    if (this.isVisitorsXPath(call.where)) return [];
    const flow = this.graph.addressAt(call.where, call.argument);
    if (holder !== null) return this.holdsVisitorText(holder, flow) ? [] : undefined;
    if (!this.isVisitors(flow)) return undefined;
    const shapes = shapesOf(flow, this).filter((shape) => fits(shape, reference));
    const leads = shapes.flatMap(({ lead }) => lead ?? []);
    return leads.length === 0 && shapes.length > 0 ? undefined : leads;
  }

  /**
   * Says of this run's result what `VisitorInput.source` must say for the next stage. It must stay a method: V8 makes a
   * function that is assigned to a property in the old generation, from where it would keep the run's trees alive.
   */
  result(node?: XmlNode): boolean {
    return this.hasInput() && this.isVisitorsNode(node, this.graph.result);
  }

  isVisitors(flow: Flow): boolean {
    return entriesOf(flow).some((entry) => {
      if (entry.kind === "attribute") return false;
      if (entry.kind === "parameter") return this.isVisitorsParameter(entry.name);
      if (entry.kind === "source") return this.input.source();
      if (entry.kind === "documents") return this.hasReadVisitorDocument;
      return entry.kind === "extensions" ? this.run.impurity === "other" : this.hasInput();
    });
  }

  valueOf(global: string): string | undefined {
    const { linked, globals, options } = this.run;
    const slot = linked.globalsByName.get(global);
    const given = slot?.isParameter ? options.params?.get(global) : undefined;
    const value = given instanceof XPathParameter || given === undefined ? slot && globals[slot.index] : given;
    return value === undefined ? undefined : toText(value);
  }

  leadOf(parameter: string): string {
    return this.input.parameters.get(parameter) ?? "";
  }

  private get graph(): FlowGraph {
    return flowGraphOf(this.run.linked.declarations, this.run.linked.library);
  }

  private hasInput(): boolean {
    const { input } = this;
    return input.parameters.size > 0 || this.hasReadVisitorDocument || this.run.impurity === "other" || input.source();
  }

  /** A stylesheet that an extension compiled is not analysed, and may itself be a visitor's. */
  private isAuthorsLiteral({ argument, where: { node } }: DocumentCall): boolean {
    return argument?.kind === "string" && node !== null && this.documents.get(node.document) === false;
  }

  /** A node of a document that was read is judged by that document, and one that was built by its flow. */
  private holdsVisitorText(node: XmlNode, flow: Flow): boolean {
    if (node.document === this.run.documents.source) return this.input.source(node);
    return this.documents.get(node.document) ?? this.isVisitorsNode(node, flow);
  }

  /** An attribute keeps its name when it is copied, so only what goes into attributes of that name counts for it. */
  private isVisitorsNode(node: XmlNode | undefined, flow: Flow): boolean {
    if (node?.kind !== ATTRIBUTE) return this.isVisitors(flow);
    return entriesOf(flow).some((entry) => {
      if (entry.kind === "source") return this.input.source(node);
      if (entry.kind === "attribute" && entry.name !== "*" && entry.name !== node.name.local) return false;
      const isText = entry.kind === "parameter" && typeof this.run.options.params?.get(entry.name) === "string";
      return !isText && this.isVisitors(entry);
    });
  }

  /** An `xml:base` changes what even the author's address means. */
  private hasVisitorBase(base: XmlNode): boolean {
    const { uri } = sourceOf(base);
    return uri !== "" && baseUriOf(base) !== uri && this.holdsVisitorText(base.document.root, UNKNOWN);
  }

  /** Whether a visitor had a part in XPath that an extension evaluates, or, outside the stylesheet, in a parameter's. */
  private isVisitorsXPath(where: SourcePosition): boolean {
    if (where.node !== null) return this.graph.evaluatedAt(where).some((flow) => this.isVisitors(flow));
    return [...this.input.parameters.keys()].some(
      (name) => this.run.options.params?.get(name) instanceof XPathParameter,
    );
  }

  private isVisitorsParameter(name: string): boolean {
    if (this.input.parameters.has(name)) return true;
    const value = this.run.options.params?.get(name);
    if (value === undefined) return false;
    if (!(value instanceof XPathParameter)) return isNodeSet(value) && this.hasReadVisitorDocument;
    const { xpathParameters } = this;
    const where = new SourcePosition(null, null, value.expression);
    const flow = xpathParameters.get(name) ?? this.graph.lateFlow(parseAt(value.expression, where), null, SOURCE);
    // A parameter that is defined by itself must not be followed for ever.
    xpathParameters.set(name, UNKNOWN);
    const isVisitors = this.isVisitors(flow);
    xpathParameters.set(name, flow);
    return isVisitors;
  }
}
