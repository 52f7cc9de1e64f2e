import { Budget } from "../../budget.js";
import type { Environment } from "../../environment.js";
import type { RunServices, Scoped } from "../../extensions/contract.js";
import type { TracePoint } from "../../extensions/diagnostics/tracer.js";
import type { OutputSettings } from "../../output/settings.js";
import type { XmlDocument, XmlNode } from "../../xml/tree.js";
import { SourcePosition } from "../../xpath/source-position.js";
import type { Value } from "../../xpath/values.js";
import { type RunOptions, type RunResult, XPathParameter } from "../api.js";
import type { ExtensionLibrary } from "../extension-library.js";
import type { Declarations } from "../syntax.js";
import { Documents } from "./documents.js";
import type { Routine } from "./routine.js";

const DEFAULT_MAX_DEPTH = 3000;
/** Up to this depth, templates call each other on the JavaScript stack. */
export const STACK_DEPTH = 400;

export interface Variables {
  get(name: string): Value | undefined;
}

/** XPath that was compiled while a transform ran. */
export type Evaluator = (
  run: Run,
  node: XmlNode,
  position: number,
  size: number,
  current: XmlNode,
  depth: number,
  variables: Variables,
) => Value;

export interface GlobalSlot {
  readonly index: number;
  readonly name: string;
  readonly isParameter: boolean;
  readonly where: SourcePosition;
  /** Its value if that is a constant, or else the routine that gives it. */
  initial(): Value | Routine;
}

/** What a run needs of its compiled stylesheet. */
export interface Linked {
  readonly declarations: Declarations;
  readonly library: ExtensionLibrary;
  readonly output: OutputSettings;
  readonly modules: ReadonlyMap<string, XmlDocument>;
  readonly globals: readonly GlobalSlot[];
  readonly globalsByName: ReadonlyMap<string, GlobalSlot>;
  stripSpace(document: XmlDocument): XmlDocument;
  compileExpression(text: string, where: SourcePosition): Evaluator;
  /** Runs another stylesheet inside a run of this one. */
  nested(stylesheet: XmlNode, outer: Run): (source: XmlNode, params: ReadonlyMap<string, Value>) => XmlDocument;
}

/** The state of one transform. Generated code reads its fields directly. */
export class Run extends Budget implements RunServices {
  readonly linked: Linked;
  readonly environment: Environment;
  readonly options: RunOptions;
  readonly maxDepth: number;
  /** Past this depth, a template's plain form hands over to its deep form. */
  readonly stackDepth: number;
  readonly documents: Documents;
  /** The global variables that have been evaluated. */
  readonly globals: (Value | undefined)[];
  /** What keys, patterns and counters remember, each in a slot that the compiler gave it. */
  readonly memos: unknown[] = [];
  impurity: RunResult<unknown>["impurity"] = "none";
  private tracing = true;
  private readonly outer: Run | undefined;
  private readonly evaluating: string[] = [];
  private states: Map<Scoped<unknown>, unknown> | undefined = undefined;
  private warned: Set<SourcePosition> | undefined = undefined;

  constructor(linked: Linked, source: XmlDocument, environment: Environment, options: RunOptions, outer?: Run) {
    super(options.maxOutputSize, options.watchdog ?? environment.watchdog);
    this.linked = linked;
    this.environment = environment;
    this.options = options;
    this.outer = outer;
    this.maxDepth = options.maxDepth ?? DEFAULT_MAX_DEPTH;
    this.stackDepth = Math.min(this.maxDepth, STACK_DEPTH);
    this.globals = new Array(linked.globals.length);
    this.documents = new Documents(this, source, outer === undefined);
  }

  get outputUri(): string | undefined {
    return this.options.outputUri;
  }

  get output(): OutputSettings {
    return this.linked.output;
  }

  /** Evaluates a global variable or parameter. */
  global(index: number): Value {
    const slot = this.linked.globals[index];
    let value = slot.isParameter ? this.supplied(slot.name) : undefined;
    if (value === undefined) {
      const initial = slot.initial();
      value = isRoutine(initial)
        ? this.withCycleCheck(slot.name, slot.where, () => initial.call(this, this.documents.source.root, 0) as Value)
        : initial;
    }
    this.globals[index] = value;
    return value;
  }

  globalNamed(name: string): Value | undefined {
    const slot = this.linked.globalsByName.get(name);
    return slot && (this.globals[slot.index] ?? this.global(slot.index));
  }

  warn(where: SourcePosition, cause: string): void {
    this.environment.onMessage({ kind: "warning", text: where.describe(cause), ...where.location });
  }

  /** Warns of a mistake that an instruction could repeat for every node. */
  warnOnce(where: SourcePosition, cause: string): void {
    this.warned ??= new Set();
    if (!this.warned.has(where)) this.warn(where, cause);
    this.warned.add(where);
  }

  enter(point: TracePoint, node: XmlNode): void {
    if (this.tracing) this.options.tracer?.enter(point, node);
  }

  leave(point: TracePoint): void {
    if (this.tracing) this.options.tracer?.leave(point);
  }

  setTracing(on: boolean): void {
    this.tracing = on;
  }

  markImpure(cause: "clock" | "other"): void {
    if (this.impurity !== "other") this.impurity = cause;
    this.outer?.markImpure(cause);
  }

  state<State>(scope: Scoped<State>): State {
    if (this.outer !== undefined) return this.outer.state(scope);
    if (this.options.states?.has(scope)) return this.options.states.get(scope) as State;
    this.states ??= new Map();
    if (!this.states.has(scope)) this.states.set(scope, scope.create(this));
    return this.states.get(scope) as State;
  }

  /** Commits the states that this run made. Those that its caller supplied are the caller's to end. */
  commit(): void {
    if (this.states !== undefined) for (const [scope, state] of this.states) scope.commit?.(state);
  }

  rollBack(): void {
    if (this.states !== undefined) for (const [scope, state] of this.states) scope.rollBack?.(state);
  }

  loadDocument(uri: string): XmlDocument | undefined {
    return this.documents.load(uri, new SourcePosition(null, null));
  }

  discardDocument(document: XmlDocument): void {
    this.documents.discard(document);
  }

  compileStylesheet(stylesheet: XmlNode): (source: XmlNode, params: ReadonlyMap<string, Value>) => XmlDocument {
    return this.linked.nested(stylesheet, this);
  }

  /** The caller's value for a parameter. As XPath, it may also use those that the stylesheet does not declare. */
  private supplied(name: string): Value | undefined {
    const value = this.options.params?.get(name);
    if (!(value instanceof XPathParameter)) return value;
    const where = new SourcePosition(null, null, value.expression);
    const { root } = this.documents.source;
    const undeclared = {
      get: (other: string) => (this.linked.globalsByName.has(other) ? undefined : this.supplied(other)),
    };
    const evaluate = this.linked.compileExpression(value.expression, where);
    return this.withCycleCheck(name, where, () => evaluate(this, root, 1, 1, root, 0, undeclared));
  }

  private withCycleCheck(name: string, where: SourcePosition, evaluate: () => Value): Value {
    const start = this.evaluating.indexOf(name);
    if (start >= 0) {
      const cycle = [...this.evaluating.slice(start), name].map((each) => `$${each}`).join(" → ");
      throw where.error(`a variable is defined by itself (${cycle})`);
    }
    this.evaluating.push(name);
    try {
      return evaluate();
    } finally {
      this.evaluating.pop();
    }
  }
}

function isRoutine(initial: Value | Routine): initial is Routine {
  return typeof initial === "object" && "link" in initial;
}
