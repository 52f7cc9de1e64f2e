import { isNodeSet } from "../../xpath/convert.js";
import { External, type Value } from "../../xpath/values.js";
import type { Extension } from "../contract.js";
import { pure } from "../define.js";
import { documentElement } from "../effects/documents.js";
import { EXSLT_COMMON, nodeSet } from "./node-set.js";

export { EXSLT_COMMON, nodeSet };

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
