import { Block } from "../../codegen/block.js";
import { type Code, Identifier, js } from "../../codegen/code.js";
import { link } from "../../codegen/link.js";
import { takeMemory } from "../../memory.js";
import { intern } from "../../strings.js";
import { RUN, USES_LOCAL, type Variable, whereOf } from "../../xpath/compile/context.js";
import { XPathContext } from "../../xpath/compile/expressions.js";
import { SourcePosition } from "../../xpath/source-position.js";
import { parseAt } from "../../xpath/standalone.js";
import { someExpression } from "../../xpath/syntax.js";
import type { Value } from "../../xpath/values.js";
import type { Evaluator, Run, Variables } from "../runtime/run.js";
import type { Linker } from "./scope.js";
import { XsltScope } from "./scope.js";

function variableNamed(run: Run, variables: Variables, name: string, where: SourcePosition): Value {
  const value = variables.get(name) ?? run.globalNamed(name);
  if (value === undefined) throw where.error(`the variable $${name} is not declared`);
  return value;
}

/** Compiles XPath that a transform met as text. Which variables it can see is known only when it is evaluated. */
function compileDynamic(text: string, caller: SourcePosition, linker: Linker): Evaluator {
  const where = new SourcePosition(caller.node, caller.namespaces, text);
  const expression = parseAt(text, where);
  const signature = ["node", "position", "size", "current", "depth", "variables"].map((hint) => new Identifier(hint));
  const [node, position, size, current, depth, variables] = signature;
  let scope = new XsltScope({ linker, isDeep: false, depth }, current);
  someExpression(expression, (part) => {
    if (part.kind !== "variable") return false;
    const code: Code = js`${variableNamed}(${RUN}, ${variables}, ${part.name}, ${whereOf({ where })})`;
    scope = scope.declaring(part.name, { type: "any", uses: USES_LOCAL, code } satisfies Variable);
    return false;
  });
  const block = new Block();
  block.add(js`return ${new XPathContext(block, scope, where, node, position, size).asValue(expression)}`);
  return link<Evaluator>(js`function (${RUN}, ${signature}) ${block}`);
}

/** An estimate of the memory of a compiled expression: its syntax, its source and its bytecode. */
const sizeOf = (text: string): number => 2000 + 100 * text.length;
const MAX_KEPT_BYTES = 2 * 1024 * 1024;

/** The expressions that one stylesheet has compiled while it ran. A request may choose them, so only so many bytes are kept. */
export class DynamicExpressions {
  private readonly byText = new Map<string, Map<SourcePosition["node"], Evaluator>>();
  private size = 0;
  private readonly linker: Linker;

  constructor(linker: Linker) {
    this.linker = linker;
  }

  compile(expression: string, caller: SourcePosition): Evaluator {
    const known = this.byText.get(expression)?.get(caller.node);
    if (known !== undefined) return known;
    const size = sizeOf(expression);
    takeMemory(size);
    if (size > MAX_KEPT_BYTES) return compileDynamic(expression, caller, this.linker);
    if (this.size + size > MAX_KEPT_BYTES) {
      this.byText.clear();
      this.size = 0;
    }
    // The text may be a slice, which would keep its whole document alive.
    const text = intern(expression);
    const evaluate = compileDynamic(text, caller, this.linker);
    this.byText.set(text, (this.byText.get(text) ?? new Map()).set(caller.node, evaluate));
    this.size += size;
    return evaluate;
  }
}
