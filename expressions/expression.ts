import type { Scope } from "./scope.js";

/** Whether a text is already escaped, and for what. */
export type TextForm = "plain" | "markup" | "url";

/** A piece of an expression's result. */
export interface Part {
  readonly text: string;
  /** A client could have chosen the text. Text that a request only picks, as with `&if`, is the config's own. */
  readonly fromRequest: boolean;
  readonly form: TextForm;
}

/** A compiled Pi3Expression. */
export interface Expression {
  readonly source: string;
  /** The result, if it is the same for every request. */
  readonly constant: string | undefined;
  /** The request headers that it names, in lower case. Those that it really reads go into `Vary` by themselves. */
  readonly headers: readonly string[];
  /** Some part of the result may be a client's text. */
  readonly fromRequest: boolean;
  /** It reads the virtual host, and nothing else that differs between requests. */
  readonly byHostAlone: boolean;
  /** `parameters` gives `%v` its value, where the option declares that letter. */
  evaluate(scope: Scope, parameters?: Readonly<Record<string, string>>): string;
  /** The result in pieces, for a caller that must treat a client's text differently from the config's. */
  parts(scope: Scope): Part[];
}

/** A function that a plugin adds to expressions. */
export interface ExpressionFunction<S = Scope> {
  /** The least and the most arguments. */
  readonly arity: readonly [least: number, most: number];
  /** The result depends on the arguments alone. `call` then gets no request, and runs at load if they are constant. */
  readonly pure?: boolean;
  readonly call: (args: readonly string[], request: S) => string;
}

/** The text of an expression is malformed. */
export class ExpressionError extends Error {
  override readonly name = "ExpressionError";
}
