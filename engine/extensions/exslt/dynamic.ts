import { StylesheetError } from "../../errors.js";
import { elementName } from "../../xml/names.js";
import { declareNamespace } from "../../xml/namespaces.js";
import type { XmlNode } from "../../xml/tree.js";
import { isNodeSet, toText } from "../../xpath/convert.js";
import type { CallContext, Deferred, Extension } from "../contract.js";
import { evaluating } from "../define.js";
import { NewNodes } from "../new-nodes.js";
import { EXSLT_COMMON } from "./common.js";

const WRAPPER_SCOPE = declareNamespace(null, "exsl", EXSLT_COMMON);

/** In EXSLT, a malformed expression gives an empty node-set. */
function compileOrWarn(context: CallContext, expression: string): Deferred {
  try {
    return expression === "" ? () => [] : context.compile(expression);
  } catch (error) {
    if (!(error instanceof StylesheetError)) throw error;
    context.warn(error.reason);
    return () => [];
  }
}

const map = evaluating(["nodes", "string"], "nodes", (context, nodes, expression) => {
  const evaluate = compileOrWarn(context, expression);
  const wrappers = new NewNodes(context.run);
  const found = new Set<XmlNode>();
  nodes.forEach((node, index) => {
    const value = evaluate({ node, position: index + 1, size: nodes.length });
    if (isNodeSet(value)) {
      context.run.spend(1 + value.length);
      for (const member of value) found.add(member);
    } else if (typeof value !== "object") {
      const name = elementName(`exsl:${typeof value}`, EXSLT_COMMON);
      found.add(wrappers.element(name, value === false ? "" : toText(value), WRAPPER_SCOPE));
    }
  });
  wrappers.finish();
  return [...found];
});

export const dynamic: Extension = {
  namespace: "http://exslt.org/dynamic",
  functions: { evaluate: evaluating(["string"], "any", (context, text) => compileOrWarn(context, text)()), map },
};
