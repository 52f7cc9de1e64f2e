import { createRequire } from "node:module";
import { DATABASE_FUNCTIONS } from "./database-functions.js";
import { escapeMarkup, escapeUrlComponent } from "./escape.js";
import { ExpressionError, type ExpressionFunction, type TextForm } from "./expression.js";
import { compileMask } from "./mask.js";
import type { Scope } from "./scope.js";
import {
  clientTextOf,
  constant,
  constantOf,
  derived,
  type Frame,
  type FunctionDefinition,
  numberOf,
  partsOf,
  type Term,
} from "./term.js";

/** A width may come from the request, so padding has a limit. */
const MAX_WIDTH = 65_536;
const MAX_BUILT_PATTERN = 1000;

type Arity = FunctionDefinition["arity"];

/** A function of texts. With `form`, it leaves a client's text in that form. */
function textual(arity: Arity, apply: (...texts: string[]) => string, form?: TextForm): FunctionDefinition {
  return {
    arity,
    compile(args) {
      const clientText = clientTextOf(args);
      const run = (frame: Frame) => apply(...args.map((arg) => arg.run(frame)));
      return derived(args, { run, clientText: clientText && (form ?? clientText) });
    },
  };
}

function predicate(arity: Arity, build: (args: readonly Term[]) => (frame: Frame) => boolean): FunctionDefinition {
  return {
    arity,
    compile(args) {
      const holds = build(args);
      return derived(args, { run: (frame) => (holds(frame) ? "true" : "") });
    },
  };
}

function patternTest(compilePattern: (pattern: string) => (text: string) => boolean): FunctionDefinition {
  return predicate([2, 2], ([pattern, text]) => {
    const fixed = constantOf(pattern);
    if (fixed !== undefined) {
      const matches = compilePattern(fixed);
      return (frame) => matches(text.run(frame));
    }
    return (frame) => {
      const built = pattern.run(frame);
      if (built.length > MAX_BUILT_PATTERN) throw new ExpressionError("a pattern built from the request is too long");
      return compilePattern(built)(text.run(frame));
    };
  });
}

function compileRegex(pattern: string): (text: string) => boolean {
  // Few configs use it, and it is slow to load.
  const { RE2JS }: typeof import("re2js") = createRequire(import.meta.url)("re2js");
  try {
    const regex = RE2JS.compile(pattern);
    return (text) => regex.matcher(text).find();
  } catch (cause) {
    throw new ExpressionError(`&match: ${(cause as Error).message}`, { cause });
  }
}

/** Reads something that the client sent, by its name. */
function reader(read: (scope: Scope, name: string) => string | undefined, header?: string): FunctionDefinition {
  return {
    arity: [1, 1],
    compile([name], names) {
      if (header) names(header);
      return { run: (frame) => read(frame.scope, name.run(frame)) ?? "", varies: "request", clientText: "plain" };
    },
  };
}

/** Reads a dotted path in `ctx.state`. Nobody knows what middleware made it from, so the page becomes private. */
function readState(scope: Scope, path: string): string {
  scope.response.markPrivate();
  let value: unknown = scope.state;
  for (const key of path.split("."))
    value = typeof value === "object" && value !== null ? Reflect.get(value, key) : undefined;
  if (value === undefined || value === null || value === false || typeof value === "function") return "";
  // An object counts as true, but its fields may be secret, so they are not written out.
  return typeof value === "object" && !Array.isArray(value) ? "true" : String(value);
}

const truncate = (text: string, length: number) => [...text].slice(0, Math.max(0, length)).join("");

function abbreviate(text: string, width: string, ellipsis: string): string {
  const length = numberOf(width);
  if ([...text].length <= length) return text;
  return truncate(truncate(text, length - [...ellipsis].length) + ellipsis, length);
}

function align(text: string, width: string, side = "", padding = ""): string {
  const missing = Math.max(0, Math.min(numberOf(width), MAX_WIDTH) - [...text].length);
  const pattern = padding || " ";
  const fill = truncate(pattern.repeat(Math.ceil(missing / [...pattern].length)), missing);
  return side.trim().toLowerCase() === "right" ? fill + text : text + fill;
}

export const FUNCTIONS: Readonly<Record<string, FunctionDefinition>> = {
  ...DATABASE_FUNCTIONS,
  abbrev: textual([3, 3], abbreviate),
  align: textual([2, 4], align),
  trunc: textual([2, 2], (text, length) => truncate(text, numberOf(length))),
  lower: textual([1, 1], (text) => text.toLowerCase()),
  urlencode: textual([1, 1], escapeUrlComponent, "url"),
  htmlescape: textual([1, 1], escapeMarkup, "markup"),
  env: textual(
    [1, 2],
    (name, fallback = "") => (Object.hasOwn(process.env, name) && process.env[name]) || fallback,
    "plain",
  ),

  cmp: predicate([2, 2], (args) => (frame) => args[0].run(frame) === args[1].run(frame)),
  cmpi: predicate([2, 2], (args) => (frame) => args[0].run(frame).toLowerCase() === args[1].run(frame).toLowerCase()),
  not: predicate([1, 1], (args) => (frame) => args[0].run(frame) === ""),
  and: predicate([1, Number.POSITIVE_INFINITY], (args) => (frame) => args.every((arg) => arg.run(frame) !== "")),
  or: predicate([1, Number.POSITIVE_INFINITY], (args) => (frame) => args.some((arg) => arg.run(frame) !== "")),
  regexp: patternTest(compileMask),
  match: patternTest(compileRegex),
  if: {
    arity: [2, 3],
    compile([test, whenTrue, whenFalse = constant("")]) {
      const pick = (frame: Frame) => (test.run(frame) === "" ? whenFalse : whenTrue);
      return derived([test, whenTrue, whenFalse], {
        run: (frame) => pick(frame).run(frame),
        clientText: clientTextOf([whenTrue, whenFalse]),
        split: (frame) => partsOf(pick(frame), frame),
      });
    },
  },

  header: {
    arity: [1, 1],
    compile([name], names) {
      const fixed = constantOf(name);
      if (fixed !== undefined) names(fixed);
      const varies = fixed?.toLowerCase() === "host" ? "host" : "request";
      return { run: (frame) => frame.scope.header(name.run(frame)) ?? "", varies, clientText: "plain" };
    },
  },
  query: reader((scope, name) => scope.queryArgument(name)),
  cookie: reader((scope, name) => scope.cookie(name), "Cookie"),
  state: reader(readState),
  route: reader((scope, name) => scope.route.get(name)),
};

/** A plugin's function. Unless it is pure, its result counts as a client's text. */
export function fromPlugin({ arity, pure, call }: ExpressionFunction): FunctionDefinition {
  if (pure) return textual(arity, (...texts) => String(call(texts, undefined as never) ?? ""), "plain");
  return {
    arity,
    compile: (args) => ({
      run(frame) {
        const texts = args.map((arg) => arg.run(frame));
        return String(call(texts, frame.scope) ?? "");
      },
      varies: "request",
      clientText: "plain",
    }),
  };
}
