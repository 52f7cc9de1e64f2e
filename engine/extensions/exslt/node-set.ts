// This has a file of its own because the browser's bundle takes it, and no other extension.
import { isNodeSet, toText } from "../../xpath/convert.js";
import { External } from "../../xpath/values.js";
import { withRun } from "../define.js";
import { nodesFor } from "../new-nodes.js";

export const EXSLT_COMMON = "http://exslt.org/common";

/** A fragment's root, or one text node for a string, number or boolean. */
export const nodeSet = withRun(["any"], "nodes", ({ run }, value) => {
  if (typeof value !== "object" || value instanceof External) return nodesFor(run, [toText(value)]);
  return isNodeSet(value) ? value : [value.root];
});
