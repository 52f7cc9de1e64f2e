import type { Extension } from "../../extensions/contract.js";
import { attributeNode, type XmlNode } from "../../xml/tree.js";
import { describeWrongArity } from "../../xpath/compile/expressions.js";
import type { SourcePosition } from "../../xpath/source-position.js";
import type { Call, Expression } from "../../xpath/syntax.js";
import type { Linker } from "../compile/scope.js";
import { isXslt } from "../read/reading.js";
import { type Binding, calleeOf, type Instruction, type Procedure, type XPath } from "../syntax.js";
import { adviseOnFunction, adviseOnVariable, splitName, suggestName } from "./advice.js";
import { expandedOrUndefined, Guards } from "./guards.js";
import { subexpressionsOf } from "./parts.js";
import type { Scope, Visitor } from "./walk.js";

/** `advice` is a sentence that starts with a space, or empty. */
export type Report = (node: XmlNode, cause: string, advice?: string) => void;

const nodeOf = ({ where }: { readonly where: SourcePosition }) => where.node as XmlNode;

/** Finds the names that nothing declares, and the calls that do not fit what they call. */
export class ReferenceCheck implements Visitor {
  private readonly guards: Guards;

  constructor(
    private readonly linker: Linker,
    private readonly extensions: readonly Extension[],
    private readonly report: Report,
    private readonly isLibrary: (file: string) => boolean,
  ) {
    this.guards = new Guards(linker);
  }

  isGuarded(position: SourcePosition): boolean {
    return this.guards.protects(position);
  }

  xpath(xpath: XPath, scope: Scope): void {
    for (const part of subexpressionsOf(xpath.expression)) {
      if (part.kind === "call") this.call(part, xpath, scope);
      else if (part.kind === "failure") this.reportUnlessGuarded(xpath, scope, part.reason);
      else if (part.kind === "step" || part.kind === "filter") this.requireNodes(part.input, xpath, scope);
      else if (part.kind === "variable" && this.bindingOf(part.name, scope) === undefined) {
        const visible = [...scope.locals.keys(), ...this.linker.declarations.globals.keys()];
        const advice = adviseOnVariable(part, xpath.where, visible);
        this.report(nodeOf(xpath), `the variable $${part.written} is not declared`, advice);
      }
    }
  }

  instruction(instruction: Instruction, scope: Scope): void {
    if (instruction.kind === "failure") this.reportUnlessGuarded(instruction, scope, instruction.reason);
    else if (instruction.kind === "call-template") this.callTemplate(instruction);
    else if (instruction.kind === "for-each" || instruction.kind === "apply-templates") {
      this.requireNodes(instruction.select.expression, instruction.select, scope);
    }
    if (instruction.kind === "apply-templates") this.mode(instruction);
    for (const name of "attributeSets" in instruction ? instruction.attributeSets : []) {
      if (this.linker.declarations.procedures.has(calleeOf("attribute-set", name))) continue;
      this.reportMissing(nodeOf(instruction), "attribute set", name, this.namesOf("attribute-set"));
    }
  }

  /** For what another processor may well have, or allow. */
  private reportUnlessGuarded(item: { where: SourcePosition }, scope: Scope, cause: string, advice?: string): void {
    if (!scope.isCalledGuarded && !this.isGuarded(item.where)) this.report(nodeOf(item), cause, advice);
  }

  private reportMissing(node: XmlNode, kind: string, name: string, declared: Iterable<string>): void {
    const { local } = splitName(name);
    this.report(node, `there is no ${kind} named "${local}"`, suggestName(name, local, declared));
  }

  private bindingOf(name: string, { locals }: Scope): Binding | undefined {
    return locals.get(name) ?? this.linker.declarations.globals.get(name);
  }

  private namesOf(kind: Procedure["kind"]): string[] {
    const start = calleeOf(kind, "");
    const callees = [...this.linker.declarations.procedures.keys()];
    return callees.filter((callee) => callee.startsWith(start)).map((callee) => callee.slice(start.length));
  }

  private call(call: Call, xpath: XPath, scope: Scope): void {
    const arity = this.linker.functions.find(call)?.arity;
    const { keys, decimalFormats } = this.linker.declarations;
    if (arity === undefined) {
      const advice = adviseOnFunction(call, this.namesOf("function"), this.extensions);
      this.reportUnlessGuarded(xpath, scope, `unknown function ${call.written}()`, advice);
    } else if (call.args.length < arity[0] || call.args.length > arity[1]) {
      this.reportUnlessGuarded(xpath, scope, describeWrongArity(call, arity));
    } else if (call.name === "key") this.requireDeclared(call.args[0], xpath, "key", keys);
    else if (call.name === "format-number") this.requireDeclared(call.args[2], xpath, "decimal format", decimalFormats);
  }

  private requireDeclared(arg: Expression | undefined, xpath: XPath, kind: string, declared: Map<string, unknown>) {
    if (arg?.kind !== "string" || arg.value === "") return;
    const name = expandedOrUndefined(arg.value, xpath.where) ?? arg.value;
    if (!declared.has(name)) this.reportMissing(nodeOf(xpath), kind, name, declared.keys());
  }

  /** Reports an expression that is used as nodes and is sure to be something else. */
  private requireNodes(expression: Expression, xpath: XPath, scope: Scope): void {
    if (expression.kind === "string" || expression.kind === "number") {
      this.reportUnlessGuarded(xpath, scope, `expected nodes but found a ${expression.kind}`);
    }
    if (expression.kind !== "variable") return;
    const binding = this.bindingOf(expression.name, scope);
    // A parameter may be given nodes by its caller.
    if (binding?.body === undefined || !isXslt(nodeOf(binding), "variable")) return;
    const cause = `$${expression.written} is a result tree fragment, not nodes,`;
    const advice = ` Write exsl:node-set($${expression.written}), with xmlns:exsl="http://exslt.org/common".`;
    this.reportUnlessGuarded(xpath, scope, cause, advice);
  }

  /** A mode without templates is a way to get text, so only one that looks like a slip is reported. */
  private mode(instruction: Instruction<"apply-templates">): void {
    const { mode, where } = instruction;
    const { rules } = this.linker.declarations;
    if (mode === "" || rules.has(mode) || this.isLibrary(where.location.file ?? "")) return;
    const { local } = splitName(mode);
    const suggestion = suggestName(mode, local, rules.keys());
    if (suggestion) this.report(nodeOf(instruction), `no template has the mode "${local}"`, suggestion);
  }

  private callTemplate(instruction: Instruction<"call-template">): void {
    const { name, args } = instruction;
    const template = this.linker.template(name);
    if (attributeNode(nodeOf(instruction), "@name") === null) return;
    if (template === undefined) {
      this.reportMissing(nodeOf(instruction), "template", name, this.namesOf("template"));
      return;
    }
    if (this.isLibrary(instruction.where.location.file ?? "")) return;
    const declared = template.params.map((param) => param.name);
    const unused = declared.filter((param) => !args.some((arg) => arg.name === param));
    for (const arg of args.filter((each) => !declared.includes(each.name))) {
      const { local } = splitName(arg.name);
      const cause = `the template "${splitName(name).local}" has no parameter "${local}", so this value is ignored`;
      this.report(nodeOf(arg), cause, suggestName(arg.name, local, unused) || " Declare it there with xsl:param.");
    }
  }
}
