import type { Block } from "../../codegen/block.js";
import { type Code, constant, js, type Part } from "../../codegen/code.js";
import { type Context, type FunctionDefinition, RUN, type Scope, type Variable } from "../../xpath/compile/context.js";
import type { SourcePosition } from "../../xpath/source-position.js";
import type { Call } from "../../xpath/syntax.js";
import type { Routine } from "../runtime/routine.js";
import type { Procedure } from "../syntax.js";
import type { Linker } from "./linker.js";

interface Local extends Variable {
  readonly name: string;
  readonly outer: Local | null;
}

/** The generated function that code is being written into. */
export interface Unit {
  readonly linker: Linker;
  /** It is a generator, and yields its calls. */
  readonly isDeep: boolean;
  readonly depth: Code;
}

/** The variables and functions at one place in a stylesheet. */
export class XsltScope implements Scope {
  readonly unit: Unit;
  /** The node of `current()`. */
  readonly current: Code;
  readonly locals: Local | null;

  constructor(unit: Unit, current: Code, locals: Local | null = null) {
    this.unit = unit;
    this.current = current;
    this.locals = locals;
  }

  variable(name: string): Variable | undefined {
    for (let local = this.locals; local !== null; local = local.outer) if (local.name === name) return local;
    return this.unit.linker.globalVariables.get(name);
  }

  function(call: Call): FunctionDefinition | undefined {
    return this.unit.linker.functions.find(call);
  }

  declaring(name: string, { type, uses, code }: Variable): XsltScope {
    return new XsltScope(this.unit, this.current, { name, type, uses, code, outer: this.locals });
  }

  at(current: Code): XsltScope {
    return new XsltScope(this.unit, current, this.locals);
  }

  /** For code in a nested function, which cannot yield. */
  inClosure(): XsltScope {
    return new XsltScope({ ...this.unit, isDeep: false }, this.current, this.locals);
  }
}

/** The scope of an expression that is known to stand in a stylesheet. */
export function scopeOf(cx: Context): XsltScope {
  return cx.scope as XsltScope;
}

export function invocation({ isDeep }: Unit, routine: Code, args: readonly Part[]): Code {
  if (isDeep) return js`(yield (${routine}.deep ?? ${routine}.linkDeep())(${RUN}, ${args}))`;
  return js`(${routine}.plain ?? ${routine}.link())(${RUN}, ${args})`;
}

export function routineCode(routine: Routine): Code {
  return constant(routine, routine.name);
}

/** A template's call of itself as its last act, which becomes a loop. */
export interface TailCall {
  readonly procedure: Procedure;
  write(block: Block, args: ReadonlyMap<string, Code>): void;
}

/** Where instructions are being written. */
export interface InstructionContext {
  readonly block: Block;
  readonly scope: XsltScope;
  readonly node: Code;
  readonly position: Code;
  readonly size: Code;
  /** The routine that `xsl:apply-imports` calls; null at run time where there is no current rule. */
  readonly rule: Code;
  /** An `Output`, or with `isString` a variable to which text is added. */
  readonly out: Code;
  readonly isString: boolean;
  /** The variable that `func:result` sets. */
  readonly result: Code | null;
}

/** A copy with changes. It is spelt out because spreading is slow until V8 has warmed up. */
export function withChanges(place: InstructionContext, changes: Partial<InstructionContext>): InstructionContext {
  return {
    block: changes.block ?? place.block,
    scope: changes.scope ?? place.scope,
    node: changes.node ?? place.node,
    position: changes.position ?? place.position,
    size: changes.size ?? place.size,
    rule: changes.rule ?? place.rule,
    out: changes.out ?? place.out,
    isString: changes.isString ?? place.isString,
    result: place.result,
  };
}

/** A place with one node in focus and no result of its own, as a global variable has. */
export function placeAt(block: Block, scope: XsltScope, node: Code): InstructionContext {
  return {
    block,
    scope,
    node,
    position: js`1`,
    size: js`1`,
    rule: js`null`,
    out: js`null`,
    isString: false,
    result: null,
  };
}

export function contextAt(
  { block, scope, node, position, size }: InstructionContext,
  { site }: { readonly site: SourcePosition },
): Context {
  return { block, scope, site, node, position, size, invariants: null };
}
