import type {
  ArgumentDeclaration,
  ArgumentType,
  ArgumentTypes,
  CallContext,
  ExtensionFunction,
  ValueType,
  ValueTypes,
} from "./contract.js";

type ArgumentsOf<Declared> = Declared extends readonly [infer First, ...infer Rest]
  ? First extends ArgumentType
    ? [ArgumentTypes[First], ...ArgumentsOf<Rest>]
    : First extends `${infer Type extends ArgumentType}?`
      ? [ArgumentTypes[Type]?, ...ArgumentsOf<Rest>]
      : First extends `${infer Type extends ArgumentType}...`
        ? ArgumentTypes[Type][]
        : never
  : [];

type Declarations = readonly ArgumentDeclaration[];

interface Declaration<Args extends Declarations, Returns extends ValueType>
  extends Omit<ExtensionFunction, "args" | "returns" | "call"> {
  readonly args: Args;
  readonly returns: Returns;
}

type Plain<Args, Returns extends ValueType> = (...args: ArgumentsOf<Args>) => ValueTypes[Returns];
type Contextual<Args, Returns extends ValueType> = (
  context: CallContext,
  ...args: ArgumentsOf<Args>
) => ValueTypes[Returns];

/**
 * An extension function, with the types of `call` inferred from its declaration.
 *
 * @example
 * const repeat = defineFunction({
 *   args: ["string", "number?"],
 *   returns: "string",
 *   pure: true,
 *   call: (text, times = 2) => text.repeat(times),
 * });
 * await compileStylesheet(source, { extensions: [{ namespace: "urn:site", functions: { repeat } }] });
 */
export function defineFunction<
  const Args extends Declarations,
  Returns extends ValueType,
  Context extends boolean = false,
  Evaluates extends boolean = false,
>(
  definition: Declaration<Args, Returns> & {
    readonly context?: Context;
    readonly evaluates?: Evaluates;
    readonly call: NoInfer<true extends Context | Evaluates ? Contextual<Args, Returns> : Plain<Args, Returns>>;
  },
): ExtensionFunction {
  return definition;
}

/** The short form for a pure function. */
export function pure<const Args extends Declarations, Returns extends ValueType>(
  args: Args,
  returns: Returns,
  call: NoInfer<Plain<Args, Returns>>,
): ExtensionFunction {
  return { args, returns, pure: true, call };
}

/** The short form for a function that takes the context, and is pure unless it calls `markImpure`. */
export function contextual<const Args extends Declarations, Returns extends ValueType>(
  args: Args,
  returns: Returns,
  call: NoInfer<Contextual<Args, Returns>>,
): ExtensionFunction {
  return { args, returns, pure: true, context: true, call };
}

/** As `contextual`, for a function that needs only the run, so that a call may be moved out of a loop. */
export function withRun<const Args extends Declarations, Returns extends ValueType>(
  args: Args,
  returns: Returns,
  call: NoInfer<(context: Pick<CallContext, "run">, ...args: ArgumentsOf<Args>) => ValueTypes[Returns]>,
): ExtensionFunction {
  return { ...contextual(args, returns, call), ignoresFocus: true };
}

/** As `contextual`, for a function that compiles XPath in which local variables are visible. */
export function evaluating<const Args extends Declarations, Returns extends ValueType>(
  args: Args,
  returns: Returns,
  call: NoInfer<Contextual<Args, Returns>>,
): ExtensionFunction {
  return { ...contextual(args, returns, call), evaluates: true };
}
