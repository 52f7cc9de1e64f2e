import { Block } from "../../codegen/block.js";
import { type Code, Identifier, js } from "../../codegen/code.js";
import { ELEMENT } from "../../xml/names.js";
import { stringValue } from "../../xml/tree.js";
import { eachOnAxis } from "../../xpath/compile/axes.js";
import { USES_RUN, VOLATILE } from "../../xpath/compile/context.js";
import { isNodeTyped, typeOf, usesOf } from "../../xpath/compile/facts.js";
import { eachNode } from "../../xpath/compile/paths.js";
import { ANY_NODE, type NodeTest } from "../../xpath/syntax.js";
import { isStep } from "../read/patterns.js";
import { Key } from "../runtime/keys.js";
import type { KeyDeclaration, XPath } from "../syntax.js";
import { InstructionContext } from "./context.js";
import { stringOf } from "./instructions/values.js";
import { matching, usesOfPattern } from "./patterns.js";
import type { Linker } from "./scope.js";
import { functionOf, XsltScope } from "./scope.js";

function writeUse(use: XPath, context: InstructionContext, index: Code): void {
  const { block, node } = context;
  const cx = context.forXPath(use);
  if (isNodeTyped(use.expression, cx)) {
    eachNode(
      use.expression,
      cx,
      "any",
      (item, body) => body.add(js`${index}.add(${stringValue}(${item}), ${node})`),
      true,
    );
  } else if (typeOf(use.expression, cx.scope) === "any")
    block.add(js`${index}.addAll(${cx.asValue(use.expression)}, ${node})`);
  else block.add(js`${index}.add(${stringOf(use, context)}, ${node})`);
}

function writeDeclarations(
  declarations: readonly KeyDeclaration[],
  block: Block,
  outer: XsltScope,
  node: Code,
  index: Code,
): void {
  const scope = outer.at(node);
  for (const { match, use } of declarations) {
    const matched = block.mutable("matched", false);
    const [search, exit] = block.exitable("search");
    for (const path of match.alternatives) {
      const found = matching(path, match.where, search, scope, node);
      found.add(js`${matched} = true`);
      found.add(exit);
    }
    writeUse(use, new InstructionContext(block.when(matched), scope, node), index);
  }
}

/** One pass over the document, through its index of names if the key is about one element. */
function writeWalk(
  declarations: readonly KeyDeclaration[],
  block: Block,
  scope: XsltScope,
  root: Code,
  index: Code,
): void {
  const paths = declarations.flatMap(({ match }) => match.alternatives);
  const [first] = paths;
  const only: NodeTest | undefined =
    paths.length === 1 && isStep(first) && first.axis === "child" ? first.test : undefined;
  const visit = (node: Code, body: Block) => writeDeclarations(declarations, body, scope, node, index);
  if (only?.kind === "name" && only.nodeKind === ELEMENT) {
    eachOnAxis(block, root, "descendant", [only], visit);
    return;
  }
  eachOnAxis(block, root, "descendant-or-self", [ANY_NODE], (node, body) => {
    visit(node, body);
    if (paths.some((path) => path !== "root" && (!isStep(path) || path.axis === "attribute"))) {
      eachOnAxis(body, node, "attribute", [ANY_NODE], visit);
    }
  });
}

export function compileKey(name: string, declarations: readonly KeyDeclaration[], linker: Linker): Key {
  const signature = ["root", "depth", "index"].map((hint) => new Identifier(hint));
  const [root, depth, index] = signature;
  const scope = new XsltScope({ linker, isDeep: false, depth }, root);
  const fill = linker.newRoutine(
    "key",
    () => `the index of the key ${name}`,
    (routine) => {
      const block = new Block();
      writeWalk(declarations, block, scope, root, index);
      return functionOf(routine, false, signature, block);
    },
  );
  const varies = ({ match, use }: KeyDeclaration) =>
    (usesOfPattern(match, scope) | usesOf(use.expression, scope)) & (USES_RUN | VOLATILE);
  return new Key(linker.newSlot(), fill, declarations[0].use.where, !declarations.some(varies));
}
