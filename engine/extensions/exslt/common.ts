import { isNodeSet, toText } from "../../xpath/convert.js";
import { External, type Value } from "../../xpath/values.js";
import type { Extension } from "../contract.js";
import { pure, withRun } from "../define.js";
import { documentElement } from "../effects/documents.js";
import { nodesFor } from "../new-nodes.js";

export const EXSLT_COMMON = "http://exslt.org/common";

/** A fragment's root, or one text node for a string, number or boolean. */
export const nodeSet = withRun(["any"], "nodes", ({ run }, value) => {
  if (typeof value !== "object" || value instanceof External) return nodesFor(run, [toText(value)]);
  return isNodeSet(value) ? value : [value.root];
});

function objectType(value: Value): string {
  if (typeof value !== "object") return typeof value;
  if (value instanceof External) return "external";
  return isNodeSet(value) ? "node-set" : "RTF";
}

export const common: Extension = {
  namespace: EXSLT_COMMON,
  functions: { "node-set": nodeSet, "object-type": pure(["any"], "string", objectType) },
  elements: { document: documentElement },
};
