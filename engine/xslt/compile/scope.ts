import type { Block } from "../../codegen/block.js";
import { type Code, constant, Identifier, js, type Part } from "../../codegen/code.js";
import type { TracePoint } from "../../extensions/diagnostics/tracer.js";
import type { LiteralTexts } from "../../output/encoding/literal-text.js";
import { type Context, type FunctionDefinition, RUN, type Scope, type Variable } from "../../xpath/compile/context.js";
import type { SourcePosition } from "../../xpath/source-position.js";
import type { Call } from "../../xpath/syntax.js";
import type { ExtensionLibrary } from "../extension-library.js";
import type { Key } from "../runtime/keys.js";
import type { Routine } from "../runtime/routine.js";
import type { Body, Declarations, Needs, Procedure } from "../syntax.js";
import type { InstructionContext, TailCall } from "./context.js";
import type { LiteralNames } from "./literal-names.js";

/** What `xsl:apply-templates` needs to know of a mode. */
export interface ModeRules {
  /** The names of the parameters that its templates take. */
  readonly parameters: ReadonlySet<string>;
  readonly needsSize: boolean;
  dispatcher(): Routine;
}

/** The whole stylesheet, as the compiler of one routine sees it. */
export interface Linker {
  readonly declarations: Declarations;
  readonly library: ExtensionLibrary;
  readonly tracesTemplates: boolean;
  readonly tracesInstructions: boolean;
  readonly functions: { has(name: string): boolean; find(call: Call): FunctionDefinition | undefined };
  readonly globalVariables: { get(name: string): Variable | undefined };
  readonly literals: LiteralTexts;
  readonly literalNames: LiteralNames;
  /** `kind` starts the routine's name in the code, and `label` says what it is to people. */
  newRoutine(kind: string, label: () => string, write: (routine: Routine, isDeep: boolean) => Code): Routine;
  /** Reserves an index into `Run.memos`. */
  newSlot(): number;
  template(name: string): Procedure | undefined;
  procedure(procedure: Procedure): Routine;
  mode(name: string): ModeRules;
  key(name: string): Key | undefined;
  needsSize(needs: Needs): boolean;
  tracePoint(kind: TracePoint["kind"], where: SourcePosition): TracePoint;
  writeBody(body: Body, context: InstructionContext, tail?: TailCall): void;
}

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
  /** It only chooses a template, and passes its own depth on to it. */
  readonly isDispatcher?: boolean;
  /** How many times over it has been split off from a template. See outline.ts. */
  readonly splits?: number;
}

/** The variables and functions that one point of a stylesheet can see. */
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

  /** The scope for code in a nested function, which cannot yield. */
  inClosure(): XsltScope {
    return new XsltScope({ ...this.unit, isDeep: false }, this.current, this.locals);
  }
}

/** The variables in scope, outermost first. */
export function localsOf(scope: XsltScope): Local[] {
  const locals: Local[] = [];
  for (let local = scope.locals; local !== null; local = local.outer) locals.push(local);
  return locals.reverse();
}

/** The scope of an expression that is known to stand in a stylesheet. */
export function scopeOf(cx: Context): XsltScope {
  return cx.scope as XsltScope;
}

/** The code of a routine. Its first parameter is the run. */
export function functionOf(routine: Routine, isDeep: boolean, params: readonly Part[], body: Block): Code {
  const name = new Identifier(`${routine.name}Code`);
  return isDeep ? js`function* ${name}(${RUN}, ${params}) ${body}` : js`function ${name}(${RUN}, ${params}) ${body}`;
}

/** Writes a call of a routine, which compiles it first if that has not been done. */
export function invocation({ isDeep }: Unit, routine: Code, args: readonly Part[]): Code {
  if (isDeep) return js`(yield (${routine}.deep ?? ${routine}.linkDeep())(${RUN}, ${args}))`;
  return js`(${routine}.plain ?? ${routine}.link())(${RUN}, ${args})`;
}

export function routineCode(routine: Routine): Code {
  return constant(routine, routine.name);
}
