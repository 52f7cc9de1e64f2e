import { Budget } from "../budget.js";
import { Block } from "../codegen/block.js";
import { constant, Identifier, js } from "../codegen/code.js";
import { link } from "../codegen/link.js";
import { PixslError, StylesheetError } from "../errors.js";
import type { NamespaceScope } from "../xml/namespaces.js";
import type { XmlNode } from "../xml/tree.js";
import { RUN, type Scope, USES_LOCAL } from "./compile/context.js";
import { XPathContext } from "./compile/expressions.js";
import { CORE_FUNCTIONS } from "./compile/functions.js";
import { parseXPath } from "./parser.js";
import { SourcePosition } from "./source-position.js";
import type { Expression } from "./syntax.js";
import { XPathSyntaxError } from "./tokens.js";
import type { Value } from "./values.js";

export interface XPathOptions {
  readonly namespaces?: NamespaceScope | null;
  /** Values by expanded name. */
  readonly variables?: ReadonlyMap<string, Value>;
  /** Called every fraction of a millisecond of work. It stops the evaluation by throwing. */
  readonly watchdog?: () => void;
}

/** Parses an expression that is not an attribute of a stylesheet. Throws a `StylesheetError` if it is malformed. */
export function parseAt(expression: string, where: SourcePosition): Expression {
  try {
    return parseXPath(expression, where.namespaces);
  } catch (error) {
    if (!(error instanceof XPathSyntaxError)) throw error;
    throw new StylesheetError([new PixslError(where.describe(error.message), where.location)]);
  }
}

/** Throws a `StylesheetError` if the expression is malformed. */
export function checkXPath(expression: string, namespaces: NamespaceScope | null = null): void {
  parseAt(expression, new SourcePosition(null, namespaces, expression));
}

type Evaluator = (node: XmlNode, position: number, size: number) => Value;

/** Compiles XPath outside a stylesheet, with the core functions. */
export function prepareXPath(expression: string, options: XPathOptions = {}): Evaluator {
  const { namespaces = null, variables, watchdog } = options;
  const where = new SourcePosition(null, namespaces, expression);
  const scope: Scope = {
    variable: (name) =>
      variables?.has(name)
        ? { type: "any", uses: USES_LOCAL, code: js`${constant(variables, "variables")}.get(${name})` }
        : undefined,
    function: ({ name }) => CORE_FUNCTIONS.get(name),
  };
  const block = new Block();
  const [node, position, size] = ["node", "position", "size"].map((hint) => new Identifier(hint));
  const cx = new XPathContext(block, scope, where, node, position, size);
  block.add(js`return ${cx.asValue(parseAt(expression, where))}`);
  const code = js`function (${RUN}) { return (${node}, ${position}, ${size}) => ${block}; }`;
  return link<(run: Budget) => Evaluator>(code)(new Budget(undefined, watchdog));
}

export function evaluateXPath(expression: string, node: XmlNode, options?: XPathOptions): Value {
  return prepareXPath(expression, options)(node, 1, 1);
}
