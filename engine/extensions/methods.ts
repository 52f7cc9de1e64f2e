import { isNode, XmlDocument } from "../xml/tree.js";
import { toText } from "../xpath/convert.js";
import { External, type Value } from "../xpath/values.js";
import type { CallContext, Extension, ExtensionFunction, RunServices } from "./contract.js";
import { nodesFor } from "./new-nodes.js";
import { inBothSpellings } from "./spelling.js";

type Method = (...args: unknown[]) => unknown;

export interface MethodOptions {
  /** Every method gives the same result for the same arguments and has no side effect, so pages may be cached. */
  readonly pure?: boolean;
  /** Declarations for single methods, by their names in the object. What is left out keeps its default. */
  readonly methods?: Readonly<Record<string, Partial<Omit<ExtensionFunction, "call">>>>;
}

/** Own and inherited methods. Descriptors are read, so that no getter runs. */
function publicMethods(object: object): Map<string, Method> {
  const members = new Map<string, unknown>();
  const tops: unknown[] = [null, Object.prototype, Function.prototype];
  for (let holder = object; !tops.includes(holder); holder = Object.getPrototypeOf(holder)) {
    for (const [name, { value }] of Object.entries(Object.getOwnPropertyDescriptors(holder))) {
      if (!members.has(name) && name !== "constructor" && !name.startsWith("_")) members.set(name, value);
    }
  }
  return new Map([...members].filter((member): member is [string, Method] => typeof member[1] === "function"));
}

function toArgument(value: unknown): unknown {
  if (typeof value !== "object") return value;
  return value instanceof External ? value.content : toText(value as Value);
}

const isSimple = (value: unknown) => ["string", "number", "boolean"].includes(typeof value);
const nodeOf = (value: unknown) => (value instanceof XmlDocument ? value.root : value);

function toValue(run: RunServices, result: unknown): Value {
  if (isSimple(result)) return result as Value;
  if (typeof result === "bigint") return String(result);
  if (result === undefined || result === null) return [];
  const items = (Array.isArray(result) ? result : [result]).map(nodeOf);
  if (items.every(isNode)) return items;
  return items.every(isSimple) ? nodesFor(run, (items as Value[]).map(toText)) : new External(result);
}

function functionFor(object: object, method: Method, declared: Partial<ExtensionFunction>): ExtensionFunction {
  const { args, returns, pure, context, evaluates } = declared;
  return {
    args: args ?? ["any..."],
    returns: returns ?? "any",
    pure,
    evaluates,
    context: true,
    ignoresFocus: context || evaluates ? declared.ignoresFocus : true,
    call(call: CallContext, ...values: unknown[]) {
      const given = args === undefined ? values.map(toArgument) : values;
      const result = method.apply(object, context || evaluates ? [call, ...given] : given);
      // A promise is left for the engine to refuse.
      return returns === undefined && !(result instanceof Promise) ? toValue(call.run, result) : result;
    },
  };
}

/**
 * Offers an object's methods as the functions of a namespace. Those whose names start with `_` stay private,
 * and `format-price` finds `formatPrice`. Unless a method declares its arguments, nodes arrive as their text.
 *
 * @example
 * const shop = extensionFromObject("urn:shop", { formatPrice: (cents) => (cents / 100).toFixed(2) }, { pure: true });
 * await compileStylesheet({ file: "page.xsl" }, { extensions: [shop] });
 */
export function extensionFromObject(namespace: string, object: object, options: MethodOptions = {}): Extension {
  const methods = publicMethods(object);
  const declarations = new Map(Object.entries(options.methods ?? {}));
  for (const name of declarations.keys()) {
    if (!methods.has(name)) throw new TypeError(`"${name}" is declared, but is not a public method of the object`);
  }
  const functions = Array.from(methods, ([name, method]) => [
    name,
    functionFor(object, method, { pure: options.pure, ...declarations.get(name) }),
  ]);
  return { namespace, functions: inBothSpellings(Object.fromEntries(functions)) };
}
