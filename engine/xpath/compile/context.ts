import type { Block } from "../../codegen/block.js";
import { type Code, constant, js } from "../../codegen/code.js";
import { meter } from "../../meter.js";
import { fail, type SourcePosition } from "../source-position.js";
import type { Call, Expression } from "../syntax.js";

/**
 * How a value is held in compiled code. Besides XPath's types:
 * "node" is a node-set of at most one node, as that node or null;
 * "text" is a result tree fragment of text alone, as a string;
 * "any" is a `Value` whose type is known only at run time.
 */
export type StaticType = "string" | "number" | "boolean" | "node" | "nodes" | "text" | "fragment" | "any";

export interface Typed {
  readonly type: StaticType;
  readonly code: Code;
}

/** What the value of an expression can depend on, as bits. */
export const USES_NODE = 1;
/** Only the document of the context node, as `/` and `key()` do. */
export const USES_DOCUMENT = 2;
export const USES_POSITION = 4;
export const USES_SIZE = 8;
export const USES_CURRENT = 16;
export const USES_LOCAL = 32;
/** Something that is fixed within a transform but not between two: a global variable, `document()`. */
export const USES_RUN = 64;
/** It may have an effect, or give another value each time. */
export const VOLATILE = 128;
export const USES_FOCUS = USES_NODE | USES_DOCUMENT | USES_POSITION | USES_SIZE;

export interface Variable {
  readonly type: StaticType;
  readonly uses: number;
  readonly code: Code;
}

export interface FunctionDefinition {
  /** The fewest and the most arguments. */
  readonly arity: readonly [number, number];
  readonly type: StaticType;
  /** What it depends on besides its arguments. */
  readonly uses?: number;
  /** With no argument, it takes the context node. */
  readonly defaultsToContext?: boolean;
  compile(args: readonly Expression[], cx: Context): Code;
}

/** The variables and functions that an expression can see. */
export interface Scope {
  variable(name: string): Variable | undefined;
  function(call: Call): FunctionDefinition | undefined;
}

/**
 * Where code is being written, and what the focus is called there. Each kind of expression compiles its parts through
 * the methods here. They may add statements to `block`, and they return code that is safe as an operand.
 */
export interface Context {
  readonly block: Block;
  readonly scope: Scope;
  readonly where: SourcePosition;
  readonly node: Code;
  readonly position: Code;
  readonly size: Code;
  /** Inside a predicate: the block before its loops, which keeps the values that are the same for every node. */
  readonly invariants: Block | null;

  within(block: Block): Context;
  withFocus(node: Code, position?: Code, size?: Code): Context;
  withInvariants(invariants: Block | null): Context;

  /** The value in the form that is cheapest to make. */
  asTyped(expression: Expression): Typed;
  asString(expression: Expression): Code;
  asNumber(expression: Expression): Code;
  asBoolean(expression: Expression): Code;
  /** A `Value`, the form that parameters and extensions share. */
  asValue(expression: Expression): Code;
  /** An array of nodes in document order. */
  asNodes(expression: Expression): Code;
}

/** Every compiled function has a parameter of this name: a `Budget`, which in a transform is its `Run`. */
export const RUN = js`run`;
/** Counts one step of a loop towards the time limit. */
export const TICK = js`if (--${constant(meter, "meter")}.fuel < 0) run.refuel()`;

export function whereOf(cx: { readonly where: SourcePosition }): Code {
  return constant(cx.where, "where");
}

/** Writes code that throws. It fits wherever a value of any type is wanted. */
export function failure(cx: { readonly where: SourcePosition }, cause: string): Code {
  return js`${fail}(${whereOf(cx)}, ${cause})`;
}
