import type { ExtensionFunction } from "../../extensions/contract.js";
import { nodeSet } from "../../extensions/exslt/common.js";
import type { Call, Expression } from "../../xpath/syntax.js";
import { attribute, choice, DOCUMENTS, EXTENSIONS, type Flow, mix, sequence, text } from "./flow.js";

/** What an expression can see. For nodes, a flow says where the text of their tree came from. */
export interface Scope {
  readonly context: Flow;
  readonly current: Flow;
  readonly locals: ReadonlyMap<string, Flow>;
}

/** How an expression is joined to the rest of its stylesheet. */
export interface Surroundings {
  global(name: string): Flow;
  globals(): Flow;
  /** The result of a `func:function`, if the stylesheet has one of that name. */
  callFunction(name: string, args: readonly Flow[], scope: Scope): Flow | undefined;
  extensions(name: string): readonly ExtensionFunction[];
  noteAddress(argument: Expression, flow: Flow): void;
  /** An extension could take any of these for an address. */
  noteArguments(args: readonly Flow[]): void;
  /** An extension evaluates `xpath`, and so can reach `visible`. */
  noteEvaluation(xpath: Flow, visible: Flow, scope: Scope): void;
}

/** These give one of two words, whatever their arguments are. */
const TESTS = new Set(["not", "boolean", "true", "false", "contains", "starts-with", "lang"]);

/** It is declared pure so that it may run on the event loop, but a session can hold anything that was sent. */
const SESSION_GET = "{urn:pixsl:session}get";

function extensionFlow(
  overloads: readonly ExtensionFunction[],
  args: Flow[],
  scope: Scope,
  around: Surroundings,
): Flow {
  const result = mix(...args);
  if (overloads.some(({ pure }) => !pure)) result.inputs.push(EXTENSIONS);
  if (overloads.some(({ context, ignoresFocus }) => context && !ignoresFocus)) result.inputs.push(scope.context);
  if (overloads.some(({ context }) => context)) around.noteArguments(args);
  if (overloads.some(({ evaluates }) => evaluates)) {
    result.inputs.push(scope.current, ...scope.locals.values(), around.globals(), DOCUMENTS, EXTENSIONS);
    around.noteEvaluation(args.at(overloads[0].args[0] === "nodes" ? -1 : 0) ?? mix(), result, scope);
  }
  const makesNodes = (each: ExtensionFunction) => each !== nodeSet && ["nodes", "any"].includes(each.returns);
  return overloads.some(makesNodes) ? attribute("*", result) : result;
}

function callFlow({ name, args: given }: Call, scope: Scope, around: Surroundings): Flow {
  const args = given.map((arg) => flowOf(arg, scope, around));
  if (name === "document") {
    around.noteAddress(given[0], args[0]);
    return mix(DOCUMENTS);
  }
  if (name === "concat") return sequence(...args);
  if (name === "string" && args.length === 1) return args[0];
  if (name === "current") return mix(scope.current);
  if (name === "key" || name === "id") return mix(scope.context);
  if (name === "unparsed-entity-uri") return mix(scope.context);
  if (TESTS.has(name)) return mix();
  if (!name.startsWith("{")) return args.length === 0 ? mix(scope.context) : mix(...args);
  if (name === SESSION_GET) return mix(EXTENSIONS);
  return around.callFunction(name, args, scope) ?? extensionFlow(around.extensions(name), args, scope, around);
}

/** Where the text of an expression's value can come from. */
export function flowOf(expression: Expression, scope: Scope, around: Surroundings): Flow {
  const of = (part: Expression) => flowOf(part, scope, around);
  switch (expression.kind) {
    case "string":
      return text(expression.value);
    case "number":
    case "failure":
      return mix();
    case "context":
    case "root":
      return mix(scope.context);
    case "variable":
      return choice(scope.locals.get(expression.name) ?? around.global(expression.name));
    case "negate":
      return mix(of(expression.operand));
    case "arithmetic":
      return mix(of(expression.left), of(expression.right));
    case "logic":
    case "comparison":
      // Their operands may call `document()`.
      of(expression.left);
      of(expression.right);
      return mix();
    case "union":
      return mix(...expression.operands.map(of));
    case "step":
    case "filter": {
      const context = mix(of(expression.input));
      for (const predicate of expression.predicates) flowOf(predicate, { ...scope, context }, around);
      return context;
    }
    case "call":
      return callFlow(expression, scope, around);
  }
}
