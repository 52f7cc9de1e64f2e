import type { SourcePosition } from "../../xpath/source-position.js";
import {
  type Binding,
  type Body,
  calleeOf,
  type Declarations,
  type Instruction,
  type Procedure,
  type XPath,
} from "../syntax.js";
import { type Parts, partsOf, partsOfBindings, xpathsOfPattern } from "./parts.js";

/** What is known at one place in a stylesheet. */
export interface Scope {
  /** The local variables and parameters that are visible, by expanded name. */
  readonly locals: ReadonlyMap<string, Binding>;
  /** The template is only called from behind a test such as `function-available()`. */
  readonly isCalledGuarded: boolean;
}

export interface Visitor {
  xpath(xpath: XPath, scope: Scope): void;
  instruction(instruction: Instruction, scope: Scope): void;
  isGuarded(position: SourcePosition): boolean;
}

const NO_LOCALS: ReadonlyMap<string, Binding> = new Map();

function declaring(binding: Binding, scope: Scope): Scope {
  return { ...scope, locals: new Map(scope.locals).set(binding.name, binding) };
}

/** Shows a visitor every instruction and expression of a stylesheet once. */
export class Walk {
  private readonly xpaths: XPath[] = [];
  private readonly visited = new Set<Procedure>();
  /** These two grow while they are iterated, as calls are found. */
  private readonly called = new Set<Procedure>();
  private readonly calledGuarded = new Set<Procedure>();

  constructor(
    private readonly declarations: Declarations,
    private readonly visitor: Visitor,
  ) {}

  /** Returns all the expressions. */
  run(): XPath[] {
    const { rules, globals, keys, procedures } = this.declarations;
    const top: Scope = { locals: NO_LOCALS, isCalledGuarded: false };
    this.parts(partsOfBindings([...globals.values()]), top);
    for (const { match, use } of [...keys.values()].flat()) {
      this.parts({ xpaths: [...xpathsOfPattern(match), use], bodies: [] }, top);
    }
    for (const { template, path, where } of [...rules.values()].flat()) {
      this.parts({ xpaths: xpathsOfPattern({ alternatives: [path], where }), bodies: [] }, top);
      this.called.add(template);
    }
    // In this order, a template counts as guarded only if no unguarded call leads to it.
    for (const procedure of this.called) this.procedure(procedure, top);
    for (const procedure of this.calledGuarded) this.procedure(procedure, { ...top, isCalledGuarded: true });
    for (const procedure of procedures.values()) this.procedure(procedure, top);
    return this.xpaths;
  }

  private procedure(procedure: Procedure, top: Scope): void {
    if (this.visited.has(procedure)) return;
    this.visited.add(procedure);
    let scope = top;
    for (const param of procedure.params) {
      this.parts(partsOfBindings([param]), scope);
      scope = declaring(param, scope);
    }
    this.body(procedure.body, scope);
  }

  private body(body: Body, outer: Scope): void {
    let scope = outer;
    for (const instruction of body) {
      this.visitor.instruction(instruction, scope);
      this.parts(partsOf(instruction), scope);
      if (instruction.kind === "variable") scope = declaring(instruction.binding, scope);
      else if (instruction.kind === "call-template") this.noteCall(instruction, scope);
    }
  }

  private parts({ xpaths, bodies }: Parts, scope: Scope): void {
    for (const xpath of xpaths) {
      this.xpaths.push(xpath);
      this.visitor.xpath(xpath, scope);
    }
    for (const body of bodies) this.body(body, scope);
  }

  private noteCall({ name, where }: Instruction<"call-template">, scope: Scope): void {
    const callee = this.declarations.procedures.get(calleeOf("template", name));
    if (callee === undefined) return;
    (scope.isCalledGuarded || this.visitor.isGuarded(where) ? this.calledGuarded : this.called).add(callee);
  }
}
