import { Block } from "../../codegen/block.js";
import { type Code, Identifier, js } from "../../codegen/code.js";
import { link } from "../../codegen/link.js";
import { RUN, siteOf, USES_LOCAL, type Variable } from "../../xpath/compile/context.js";
import { asValue } from "../../xpath/compile/expressions.js";
import { SourcePosition } from "../../xpath/source-position.js";
import { parseAt } from "../../xpath/standalone.js";
import { someExpression } from "../../xpath/syntax.js";
import type { Value } from "../../xpath/values.js";
import type { Evaluator, Run, Variables } from "../runtime/run.js";
import type { Linker } from "./linker.js";
import { XsltScope } from "./scope.js";

function variableNamed(run: Run, variables: Variables, name: string, site: SourcePosition): Value {
  const value = variables.get(name) ?? run.globalNamed(name);
  if (value === undefined) throw site.error(`the variable $${name} is not declared`);
  return value;
}

/** Compiles XPath that a transform met as text. Which variables it can see is known only when it is evaluated. */
export function compileDynamic(text: string, place: SourcePosition, linker: Linker): Evaluator {
  const site = new SourcePosition(place.node, place.namespaces, text);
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
  block.add(js`return ${asValue(expression, { block, scope, site, node, position, size, invariants: null })}`);
  return link<Evaluator>(js`function (${RUN}, ${signature}) ${block}`);
}
