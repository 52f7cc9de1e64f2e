import { type Code, constant, js } from "../../codegen/code.js";
import { quirks } from "../../compatibility.js";
import { TransformError } from "../../errors.js";
import { expandedName, XSLT_NAMESPACE } from "../../xml/names.js";
import {
  type Context,
  type FunctionDefinition,
  failure,
  RUN,
  USES_CURRENT,
  USES_DOCUMENT,
  USES_POSITION,
  USES_RUN,
  USES_SIZE,
  VOLATILE,
  whereOf,
} from "../../xpath/compile/context.js";
import { typeOf } from "../../xpath/compile/facts.js";
import { CORE_FUNCTIONS, ofContext } from "../../xpath/compile/functions.js";
import { asFirstNode } from "../../xpath/compile/paths.js";
import type { SourcePosition } from "../../xpath/source-position.js";
import type { Call, Expression } from "../../xpath/syntax.js";
import { FUNCTIONS_NAMESPACE } from "../extension-library.js";
import { isLaterFunction, isXsltElementAvailable, unknownLaterFunction } from "../read/vocabulary.js";
import { expandAt } from "../runtime/computed-names.js";
import { type Key, MissingKey } from "../runtime/keys.js";
import { DecimalFormat } from "../runtime/numbering/format-number.js";
import { systemProperty, unparsedEntityUri } from "../runtime/properties.js";
import type { Run } from "../runtime/run.js";
import { calleeOf, type Procedure } from "../syntax.js";
import { callOf } from "./instructions/calls.js";
import { arityOf, extensionDefinition } from "./instructions/extensions.js";
import type { Linker } from "./scope.js";
import { scopeOf } from "./scope.js";

const DEFAULT_FORMAT = new DecimalFormat();

function keyNamed(name: string, where: SourcePosition, linker: Linker): Key | MissingKey {
  return linker.key(expandAt(name, where)) ?? new MissingKey(name, where);
}

function formatNamed(name: string, where: SourcePosition, linker: Linker): DecimalFormat {
  const format = linker.declarations.decimalFormats.get(expandAt(name, where));
  if (format === undefined && name !== "") throw where.error(`there is no decimal format named "${name}"`);
  return format ?? DEFAULT_FORMAT;
}

function isFunctionAvailable(name: string, where: SourcePosition, linker: Linker): boolean {
  return linker.functions.has(expandAt(name, where));
}

function isElementAvailable(name: string, where: SourcePosition, linker: Linker): boolean {
  const expanded = expandAt(name, where, true);
  const local = expanded.slice(expanded.lastIndexOf("}") + 1);
  const uri = expanded.slice(1, -local.length - 1);
  if (uri === XSLT_NAMESPACE && isXsltElementAvailable(local)) return true;
  return expanded === expandedName(FUNCTIONS_NAMESPACE, "result") || linker.library.element(uri, local) !== undefined;
}

type LookUp = (name: string, where: SourcePosition, linker: Linker) => object | string | boolean;

/** Looks a name up while compiling if it is a literal, and else when the code runs. */
function lookedUp(lookUp: LookUp, name: Expression, cx: Context): Code {
  const { linker } = scopeOf(cx).unit;
  if (name.kind === "string") {
    try {
      const found = lookUp(name.value, cx.where, linker);
      return typeof found === "object" ? constant(found, "named") : js`${found}`;
    } catch (error) {
      // It is an error only if the code is reached, and is thrown again then.
      if (!(error instanceof TransformError)) throw error;
    }
  }
  return js`${lookUp}(${cx.asString(name)}, ${whereOf(cx)}, ${constant(linker, "linker")})`;
}

function formatNumber(run: Run, format: DecimalFormat, number: number, text: string, where: SourcePosition): string {
  const picture = format.picture(text);
  if (!picture.isValid) run.warnOnce(where, `the default format is used, because "${text}" is not a valid one,`);
  return format.format(number, picture);
}

function compileKey([name, value]: readonly Expression[], cx: Context): Code {
  const key = lookedUp(keyNamed, name, cx);
  const type = typeOf(value, cx.scope);
  if (type === "any" || type === "nodes") return js`${key}.findAll(${RUN}, ${cx.node}, ${cx.asValue(value)})`;
  if (type === "node") return js`${key}.findByNode(${RUN}, ${cx.node}, ${cx.asTyped(value).code})`;
  return js`${key}.find(${RUN}, ${cx.node}, ${cx.asString(value)})`;
}

function compileDocument([references, base]: readonly Expression[], cx: Context): Code {
  const node = base ? cx.block.bind("base", asFirstNode(base, cx)) : null;
  const nodes = js`${RUN}.documents.select(${cx.asValue(references)}, ${node}, ${whereOf(cx)}, ${constant(references, "argument")})`;
  // With an empty second argument, libxslt resolves against the stylesheet, as if there were none.
  return base && !quirks.enabled ? js`(${node} === null ? [] : ${nodes})` : nodes;
}

function compileFormatNumber([number, picture, name]: readonly Expression[], cx: Context): Code {
  const format = lookedUp(formatNamed, name ?? { kind: "string", value: "" }, cx);
  return js`${formatNumber}(${RUN}, ${format}, ${cx.asNumber(number)}, ${cx.asString(picture)}, ${whereOf(cx)})`;
}

function ofName(type: "string" | "boolean", lookUp: LookUp): FunctionDefinition {
  return { arity: [1, 1], type, compile: ([name], cx) => lookedUp(lookUp, name, cx) };
}

/** XSLT 1.0, sections 12 and 15. */
export const XSLT_FUNCTIONS = new Map(
  Object.entries<FunctionDefinition>({
    current: { arity: [0, 0], type: "node", uses: USES_CURRENT, compile: (_args, cx) => scopeOf(cx).current },
    document: { arity: [1, 2], type: "nodes", uses: USES_RUN, compile: compileDocument },
    key: { arity: [2, 2], type: "nodes", uses: USES_DOCUMENT | USES_RUN, compile: compileKey },
    "format-number": { arity: [2, 3], type: "string", compile: compileFormatNumber },
    "generate-id": {
      ...ofContext("string", (arg, cx) => js`${RUN}.documents.idOf(${asFirstNode(arg, cx)})`),
      uses: USES_RUN,
    },
    "unparsed-entity-uri": {
      arity: [1, 1],
      type: "string",
      uses: USES_DOCUMENT,
      compile: ([name], cx) => js`${unparsedEntityUri}(${cx.node}, ${cx.asString(name)})`,
    },
    "system-property": ofName("string", systemProperty),
    "function-available": ofName("boolean", isFunctionAvailable),
    "element-available": ofName("boolean", isElementAvailable),
  }),
);

/** A `func:function`. As in libxslt, its context node is the caller's current node, even inside a predicate. */
function stylesheetFunction(procedure: Procedure): FunctionDefinition {
  return {
    arity: [0, procedure.params.length],
    type: "any",
    uses: USES_CURRENT | USES_POSITION | (procedure.needs.size ? USES_SIZE : 0) | USES_RUN | VOLATILE,
    compile(args, cx) {
      const focus = { out: js`null`, rule: js`null`, node: scopeOf(cx).current, position: cx.position, size: cx.size };
      return callOf(
        procedure,
        scopeOf(cx).unit,
        focus,
        args.map((arg) => cx.asValue(arg)),
      );
    },
  };
}

/** A function of XPath 2.0 or later fails as any unknown one does, but its error names the engine that has it. */
function laterFunction(written: string): FunctionDefinition {
  const compile = (_args: readonly Expression[], cx: Context) => failure(cx, unknownLaterFunction(written));
  return { arity: [0, Number.POSITIVE_INFINITY], type: "any", uses: VOLATILE, compile };
}

/** Every function that one stylesheet can call. */
export class Functions {
  private readonly linker: Linker;
  private readonly bound = new WeakMap<Call, FunctionDefinition | undefined>();

  constructor(linker: Linker) {
    this.linker = linker;
  }

  has(name: string): boolean {
    if (CORE_FUNCTIONS.has(name) || XSLT_FUNCTIONS.has(name)) return true;
    return this.declared(name) !== undefined || this.linker.library.functions(name).length > 0;
  }

  find(call: Call): FunctionDefinition | undefined {
    const standard = CORE_FUNCTIONS.get(call.name) ?? XSLT_FUNCTIONS.get(call.name);
    if (standard !== undefined) return standard;
    if (!this.bound.has(call)) this.bound.set(call, this.bind(call));
    return this.bound.get(call);
  }

  private declared(name: string): Procedure | undefined {
    return this.linker.declarations.procedures.get(calleeOf("function", name));
  }

  private bind({ name, args, written }: Call): FunctionDefinition | undefined {
    const declared = this.declared(name);
    if (declared !== undefined) return stylesheetFunction(declared);
    const candidates = this.linker.library.functions(name);
    const fitting = candidates.find((candidate) => {
      const [fewest, most] = arityOf(candidate);
      return args.length >= fewest && args.length <= most;
    });
    const chosen = fitting ?? candidates[0];
    if (chosen !== undefined) return extensionDefinition(chosen, written);
    return isLaterFunction(name) ? laterFunction(written) : undefined;
  }
}
