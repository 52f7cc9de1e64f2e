import type { NodeKind } from "../xml/names.js";

export const AXES = [
  "ancestor",
  "ancestor-or-self",
  "attribute",
  "child",
  "descendant",
  "descendant-or-self",
  "following",
  "following-sibling",
  "namespace",
  "parent",
  "preceding",
  "preceding-sibling",
  "self",
] as const;
export type Axis = (typeof AXES)[number];

export type NodeTest =
  | { readonly kind: "any" }
  | { readonly kind: "kind"; readonly nodeKind: NodeKind }
  | { readonly kind: "namespace"; readonly nodeKind: NodeKind; readonly uri: string }
  /** A full name, as a `Name.key`. */
  | { readonly kind: "name"; readonly nodeKind: NodeKind; readonly key: string };

export type Comparator = "=" | "!=" | "<" | "<=" | ">" | ">=";
export type ArithmeticOperator = "+" | "-" | "*" | "div" | "mod";

export interface Binary<Kind, Operator> {
  readonly kind: Kind;
  readonly operator: Operator;
  readonly left: Expression;
  readonly right: Expression;
}

/** One step of a path, taken from each node of `input`. */
export interface Step {
  readonly kind: "step";
  readonly input: Expression;
  readonly axis: Axis;
  readonly test: NodeTest;
  readonly predicates: readonly Expression[];
}

export interface Filter {
  readonly kind: "filter";
  readonly input: Expression;
  readonly predicates: readonly Expression[];
}

export interface Union {
  readonly kind: "union";
  readonly operands: readonly Expression[];
}

export interface VariableReference {
  readonly kind: "variable";
  /** The expanded name. */
  readonly name: string;
  readonly written: string;
}

export interface Call {
  readonly kind: "call";
  /** The expanded name. */
  readonly name: string;
  readonly written: string;
  readonly args: readonly Expression[];
}

export type Expression =
  | { readonly kind: "string"; readonly value: string }
  | { readonly kind: "number"; readonly value: number }
  | { readonly kind: "context" }
  | { readonly kind: "root" }
  | { readonly kind: "negate"; readonly operand: Expression }
  /** An error that is thrown only if evaluation reaches it. */
  | { readonly kind: "failure"; readonly reason: string }
  | Binary<"logic", "and" | "or">
  | Binary<"comparison", Comparator>
  | Binary<"arithmetic", ArithmeticOperator>
  | Step
  | Filter
  | Union
  | VariableReference
  | Call;

export type Path = Step | Filter | Union;

export const CONTEXT: Expression = { kind: "context" };
export const ANY_NODE: NodeTest = { kind: "any" };

export function step(input: Expression, axis: Axis, test: NodeTest, predicates: readonly Expression[] = []): Step {
  return { kind: "step", input, axis, test, predicates };
}

export function call(name: string, args: readonly Expression[], written = name): Call {
  return { kind: "call", name, written, args };
}

export function isPath(expression: Expression): expression is Path {
  return expression.kind === "step" || expression.kind === "filter" || expression.kind === "union";
}

export function isCallTo(expression: Expression, name: string): expression is Call & { readonly name: string } {
  return expression.kind === "call" && expression.name === name;
}

/** Whether a step is the one that `//` stands for. */
export function isDoubleSlash({ axis, test, predicates }: Step): boolean {
  return axis === "descendant-or-self" && test.kind === "any" && predicates.length === 0;
}

function partsOf(expression: Expression): readonly Expression[] {
  if ("input" in expression) return [expression.input, ...expression.predicates];
  if ("left" in expression) return [expression.left, expression.right];
  if (expression.kind === "call") return expression.args;
  if (expression.kind === "union") return expression.operands;
  return expression.kind === "negate" ? [expression.operand] : [];
}

/** Whether the expression or any part of it passes a test. */
export function someExpression(expression: Expression, test: (part: Expression) => boolean): boolean {
  return test(expression) || partsOf(expression).some((part) => someExpression(part, test));
}
