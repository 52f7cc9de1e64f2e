import { Interruption, LimitError, type Location, PixslError, TransformError } from "../../errors.js";
import type {
  CallContext,
  Deferred,
  ElementContext,
  ExtensionElement,
  ExtensionFunction,
} from "../../extensions/contract.js";
import type { Output } from "../../output/output.js";
import { TreeOutput } from "../../output/tree-output.js";
import type { NamespaceScope } from "../../xml/namespaces.js";
import { isNode, type XmlDocument, type XmlNode } from "../../xml/tree.js";
import { isNodeSet } from "../../xpath/convert.js";
import { Fragment } from "../../xpath/fragment.js";
import { inDocumentOrder } from "../../xpath/node-sets.js";
import type { SourcePosition } from "../../xpath/source-position.js";
import { External, type Value } from "../../xpath/values.js";
import { asLimit } from "./errors.js";
import { copyValue } from "./results.js";
import type { Run } from "./run.js";

/** One call of an extension function, as the function sees it. */
export class Call implements CallContext {
  readonly run: Run;
  readonly node: XmlNode;
  readonly position: number;
  readonly size: number;
  protected readonly where: SourcePosition;
  private readonly current: XmlNode;
  private readonly depth: number;
  private readonly locals: ReadonlyMap<string, Value> | null;

  constructor(
    run: Run,
    where: SourcePosition,
    node: XmlNode,
    position: number,
    size: number,
    current: XmlNode,
    depth: number,
    locals: ReadonlyMap<string, Value> | null,
  ) {
    this.run = run;
    this.where = where;
    this.node = node;
    this.position = position;
    this.size = size;
    this.current = current;
    this.depth = depth;
    this.locals = locals;
  }

  get location(): Location {
    return this.where.location;
  }

  get baseUri(): string {
    return this.where.baseUri;
  }

  get namespaces(): NamespaceScope | null {
    return this.where.namespaces;
  }

  compile(expression: string, variables?: ReadonlyMap<string, Value>): Deferred {
    const { run, locals, current, depth } = this;
    run.spend(expression.length);
    const evaluate = run.linked.compileExpression(expression, this.where);
    const visible = { get: (name: string) => variables?.get(name) ?? locals?.get(name) };
    return ({ node, position, size } = this) => {
      run.spend(1);
      return evaluate(run, node, position, size, current, depth + 1, visible);
    };
  }

  resolve(reference: string): string {
    return this.run.documents.resolveForExtension(reference, this.where);
  }

  warn(text: string): void {
    this.run.warn(this.where, text);
  }
}

/** Turns what an extension threw into an error at the line of its call. */
function asCallError(thrown: unknown, name: string, where: SourcePosition): unknown {
  const error = asLimit(thrown, where);
  if (error instanceof Interruption || error instanceof LimitError) return error;
  if (error instanceof TransformError && error.line !== undefined) return error;
  if (error instanceof PixslError)
    return where.error(`${name}: ${error.line === undefined ? error.reason : error.message}`, { cause: error });
  return where.error(`${name} failed: ${error instanceof Error ? error.message : String(error)}`, { cause: error });
}

function describeResult(result: unknown): string {
  if (result instanceof Promise) return "a promise (extensions must be synchronous)";
  if (result === null || result === undefined) return String(result);
  return Array.isArray(result) ? "an array of other things than nodes" : `a value of type ${typeof result}`;
}

function isNodeList(result: unknown): result is XmlNode[] {
  return Array.isArray(result) && result.every(isNode);
}

function isValue(result: unknown): result is Value {
  const type = typeof result;
  return (
    type === "string" ||
    type === "number" ||
    type === "boolean" ||
    result instanceof Fragment ||
    result instanceof External
  );
}

/** An extension function at one call in a stylesheet. */
export class BoundFunction {
  private readonly definition: ExtensionFunction;
  private readonly name: string;
  private readonly where: SourcePosition;

  constructor(definition: ExtensionFunction, written: string, where: SourcePosition) {
    this.definition = definition;
    this.name = `${written}()`;
    this.where = where;
  }

  call(run: Run, args: unknown[]): Value {
    const { definition } = this;
    if (!definition.pure) run.markImpure("other");
    for (const arg of args) {
      if (typeof arg === "string") run.weigh(arg);
      else if (isNodeSet(arg)) run.spend(arg.length);
    }
    let result: unknown;
    try {
      result = definition.call(...(args as never[]));
    } catch (error) {
      throw asCallError(error, this.name, this.where);
    }
    const { returns } = definition;
    if ((returns === "nodes" || returns === "any") && isNodeList(result)) return inDocumentOrder(result);
    if (isValue(result) && (returns === "any" || typeof result === returns)) {
      return typeof result === "string" ? run.made(result) : result;
    }
    // Nobody will wait for it, and a rejection that nobody handles would end the process.
    if (result instanceof Promise) result.catch(() => {});
    throw this.where.error(`${this.name} is declared to return "${returns}", but returned ${describeResult(result)}`);
  }
}

/** The compiled parts of one execution of an extension element. */
export interface ElementParts {
  readonly out: Output;
  readonly attributes: ReadonlyMap<string, Value>;
  readonly content: (out: Output) => void;
}

export function runElement(definition: ExtensionElement, where: SourcePosition, call: Call, parts: ElementParts): void {
  const { run } = call;
  const context: ElementContext = Object.assign(call, {
    attribute: (name: string) => parts.attributes.get(name),
    content(): XmlDocument {
      const tree = new TreeOutput(run);
      parts.content(tree);
      return tree.finishDocument();
    },
    write: (value: Value) => copyValue(run, parts.out, isNodeSet(value) ? inDocumentOrder(value) : value, where),
  });
  if (!definition.pure) run.markImpure("other");
  try {
    definition.run(context);
  } catch (error) {
    throw asCallError(error, (where.node as XmlNode).name.qualified, where);
  }
}
