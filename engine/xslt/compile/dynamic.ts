import { Block } from "../../codegen/block.js";
import { type Code, Identifier, js } from "../../codegen/code.js";
import { link } from "../../codegen/link.js";
import { RUN, siteOf, USES_LOCAL, type Variable } from "../../xpath/compile/context.js";
import { XPathContext } from "../../xpath/compile/expressions.js";
import { SourcePosition } from "../../xpath/source-position.js";
import { parseAt } from "../../xpath/standalone.js";
import { someExpression } from "../../xpath/syntax.js";
import type { Value } from "../../xpath/values.js";
import type { Evaluator, Run, Variables } from "../runtime/run.js";
import type { Linker } from "./scope.js";
import { XsltScope } from "./scope.js";

function variableNamed(run: Run, variables: Variables, name: string, site: SourcePosition): Value {
  const value = variables.get(name) ?? run.globalNamed(name);
  if (value === undefined) throw site.error(`the variable $${name} is not declared`);
  return value;
}

/** Compiles XPath that a transform met as text. Which variables it can see is known only when it is evaluated. */
export function compileDynamic(text: string, context: SourcePosition, linker: Linker): Evaluator {
  const site = new SourcePosition(context.node, context.namespaces, text);
  const expression = parseAt(text, site);
  const signature = ["node", "position", "size", "current", "depth", "variables"].map((hint) => new Identifier(hint));
  const [node, position, size, current, depth, variables] = signature;
  let scope = new XsltScope({ linker, isDeep: false, depth }, current);
  someExpression(expression, (part) => {
    if (part.kind !== "variable") return false;
    const code: Code = js`${variableNamed}(${RUN}, ${variables}, ${part.name}, ${siteOf({ site })})`;
    scope = scope.declaring(part.name, { type: "any", uses: USES_LOCAL, code } satisfies Variable);
    return false;
  });
  const block = new Block();
  block.add(js`return ${new XPathContext(block, scope, site, node, position, size).asValue(expression)}`);
  return link<Evaluator>(js`function (${RUN}, ${signature}) ${block}`);
}
