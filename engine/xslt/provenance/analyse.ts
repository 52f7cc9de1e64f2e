// Builds the graph of a stylesheet's data flow. The analysis is flow-insensitive: all calls of a template count as one.
import type { XmlNode } from "../../xml/tree.js";
import type { SourcePosition } from "../../xpath/source-position.js";
import type { ExtensionLibrary } from "../extension-library.js";
import type { Binding, Body, Declarations, Instruction, PatternPath, Procedure, Sort, XPath } from "../syntax.js";
import { calleeOf } from "../syntax.js";
import type { Scope } from "./expression-flows.js";
import { attribute, choice, EXTENSIONS, type Flow, mix, SOURCE, sequence, text, UNKNOWN } from "./flow.js";
import { FlowGraph } from "./flow-graph.js";

const scopeAt = (context: Flow, locals: Scope["locals"] = new Map()): Scope => ({ context, current: context, locals });
const declaring = (scope: Scope, name: string, flow: Flow) => ({
  ...scope,
  locals: new Map(scope.locals).set(name, flow),
});

/** Each method adds a part of the stylesheet to the graph, and gives the flow of the text that it makes. */
class Analysis {
  /** The values that the function which is being read may give. */
  private functionResults: Flow[] = [];

  constructor(private readonly graph: FlowGraph) {}

  stylesheet({ globals, procedures, rules, keys }: Declarations): void {
    const { graph } = this;
    for (const global of globals.values()) graph.define(global.name, this.binding(global, scopeAt(SOURCE)));
    for (const { match, use } of [...keys.values()].flat()) {
      for (const path of match.alternatives) this.pattern(path, match.where, scopeAt(UNKNOWN));
      this.xpath(use, scopeAt(UNKNOWN));
    }
    graph.feed("context of mode ", SOURCE);
    const namesOf = new Map<Procedure, Set<string>>();
    const calledAs = (procedure: Procedure, name: string) =>
      namesOf.set(procedure, (namesOf.get(procedure) ?? new Set<string>()).add(name));
    for (const [name, procedure] of procedures) calledAs(procedure, name);
    for (const [mode, list] of rules) {
      for (const { template, path, where } of list) {
        calledAs(template, `mode ${mode}`);
        this.pattern(path, where, scopeAt(graph.junction(`context of mode ${mode}`)));
      }
    }
    for (const [procedure, names] of namesOf) this.procedure(procedure, [...names]);
  }

  /** `names` are those that it is called by: its own, and its modes. */
  private procedure({ kind, params, body }: Procedure, names: readonly string[]): void {
    const { graph } = this;
    // Evaluated XPath may call any function.
    const evaluated = kind === "function" ? [mix(graph.junction("evaluated"))] : [];
    const given = (what: string) => [...names.map((name) => graph.junction(`${what} of ${name}`)), ...evaluated];
    let scope = scopeAt(mix(...given("context")));
    for (const param of params) {
      scope = declaring(scope, param.name, choice(this.binding(param, scope), ...given(`$${param.name}`)));
    }
    this.functionResults = [];
    const written = this.body(body, scope);
    const result = kind === "function" ? choice(text(""), ...this.functionResults) : written;
    for (const name of names) graph.feed(`result of ${name}`, result);
    if (names.some((name) => name.startsWith("mode "))) graph.feed("result of any rule", result);
  }

  private body(body: Body, outer: Scope): Flow {
    let scope = outer;
    const written = sequence();
    for (const instruction of body) {
      if (instruction.kind !== "variable") written.inputs.push(this.instruction(instruction, scope));
      else scope = declaring(scope, instruction.binding.name, this.binding(instruction.binding, scope));
    }
    return written;
  }

  private instruction(it: Exclude<Instruction, { kind: "variable" }>, scope: Scope): Flow {
    const { graph } = this;
    const of = (xpath: XPath | undefined) => this.xpath(xpath, scope);
    switch (it.kind) {
      case "text":
        return text(it.value);
      case "value-of":
        return of(it.select);
      case "copy-of":
        return mix(of(it.select));
      case "block":
        return this.body(it.body, scope);
      case "choose":
        for (const { test } of it.branches) of(test);
        return choice(...[...it.branches.map(({ body }) => body), it.otherwise].map((body) => this.body(body, scope)));
      case "for-each": {
        const inner = scopeAt(of(it.select), scope.locals);
        this.sorts(it.sorts, inner);
        return mix(this.body(it.body, inner));
      }
      case "call-template":
        return this.call(calleeOf("template", it.name), scope.current, it.args, scope);
      case "apply-templates": {
        const nodes = of(it.select);
        this.sorts(it.sorts, scopeAt(nodes, scope.locals));
        // The built-in rules copy text.
        return mix(nodes, this.call(`mode ${it.mode}`, nodes, it.args, scope));
      }
      case "apply-imports":
        return mix(scope.current, graph.junction("result of any rule"));
      case "literal": {
        const attributes = it.attributes.map(({ name, value }) => attribute(name.local, of(value)));
        return mix(...attributes, this.content(it, scope));
      }
      case "element":
        return mix(of(it.name), of(it.namespace), this.content(it, scope));
      case "copy":
        return mix(scope.current, this.content(it, scope));
      case "use-attribute-sets":
        return this.content({ ...it, body: [] }, scope);
      case "attribute": {
        const { expression: name } = it.name;
        const local = name.kind === "string" ? name.value.slice(name.value.indexOf(":") + 1).trim() : "*";
        return attribute(local, mix(of(it.name), of(it.namespace), this.body(it.body, scope)));
      }
      case "processing-instruction":
        return mix(of(it.name), this.body(it.body, scope));
      case "comment":
        return mix(this.body(it.body, scope));
      case "number":
        for (const pattern of [it.count, it.from]) {
          if (pattern) for (const path of pattern.alternatives) this.pattern(path, pattern.where, scope);
        }
        return mix(
          it.value ? of(it.value) : scope.current,
          of(it.format),
          of(it.groupingSeparator),
          of(it.groupingSize),
        );
      case "extension":
        return this.extension(it.element, [...[...it.attributes.values()].map(of), this.body(it.body, scope)], scope);
      case "message":
        this.body(it.body, scope);
        return text("");
      case "result":
        this.functionResults.push(this.binding(it.binding, scope));
        return text("");
      case "failure":
        return text("");
    }
  }

  private call(callee: string, context: Flow, args: readonly Binding[], scope: Scope): Flow {
    const { graph } = this;
    graph.feed(`context of ${callee}`, context);
    for (const arg of args) graph.feed(`$${arg.name} of ${callee}`, this.binding(arg, scope));
    return graph.junction(`result of ${callee}`);
  }

  private content({ attributeSets, body }: { attributeSets: readonly string[]; body: Body }, scope: Scope): Flow {
    const sets = attributeSets.map((name) => this.call(calleeOf("attribute-set", name), scope.current, [], scope));
    return mix(...sets, this.body(body, scope));
  }

  private extension({ name }: XmlNode, given: Flow[], scope: Scope): Flow {
    const isPure = this.graph.library.element(name.uri, name.local)?.pure === true;
    return attribute("*", mix(...given, scope.current, ...(isPure ? [] : [EXTENSIONS])));
  }

  private binding({ select, body = [] }: Binding, scope: Scope): Flow {
    return select ? this.xpath(select, scope) : this.body(body, scope);
  }

  private sorts(sorts: readonly Sort[], scope: Scope): void {
    for (const { select, dataType, order, lang, caseOrder } of sorts) {
      for (const xpath of [select, dataType, order, lang, caseOrder]) this.xpath(xpath, scope);
    }
  }

  private pattern(path: PatternPath | null, where: SourcePosition, scope: Scope): void {
    if (path === null || path === "root") return;
    for (const expression of "kind" in path ? [path] : path.predicates) this.xpath({ expression, where }, scope);
    if ("above" in path) this.pattern(path.above, where, scope);
  }

  private xpath(xpath: XPath | undefined, scope: Scope): Flow {
    return xpath ? this.graph.add(xpath.expression, xpath.where, scope) : text("");
  }
}

const graphs = new WeakMap<Declarations, FlowGraph>();

/** A stylesheet is analysed when a page that has a visitor's input first calls `document()`. */
export function flowGraphOf(declarations: Declarations, library: ExtensionLibrary): FlowGraph {
  let graph = graphs.get(declarations);
  if (graph === undefined) {
    graph = new FlowGraph(declarations, library);
    new Analysis(graph).stylesheet(declarations);
    graphs.set(declarations, graph);
  }
  return graph;
}
