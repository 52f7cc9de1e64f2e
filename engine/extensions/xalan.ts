import { evaluating, withRun } from "./define.js";
import { nodeSet } from "./exslt/common.js";
import { difference, distinct, hasSameNodes, intersection } from "./exslt/sets.js";
import { tokensOf } from "./exslt/strings.js";
import { nodesFor } from "./new-nodes.js";
import { inBothSpellings } from "./spelling.js";

/** Unlike EXSLT's, it gives text nodes. */
export const tokenize = withRun(["string", "string?"], "nodes", ({ run }, text, delimiters) =>
  nodesFor(run, tokensOf(text, delimiters)),
);

export const xalanFunctions = inBothSpellings({
  nodeset: nodeSet,
  intersection,
  difference,
  distinct,
  hasSameNodes,
  tokenize,
  evaluate: evaluating(["string"], "any", (context, expression) => context.compile(expression)()),
});
