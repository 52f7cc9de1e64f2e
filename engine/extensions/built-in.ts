import type { Extension } from "./contract.js";
import { response } from "./effects/response.js";
import { common, nodeSet } from "./exslt/common.js";

/** The extensions that every stylesheet may use, one for each namespace. */
export const builtInExtensions: readonly Extension[] = [
  common,
  { namespace: "http://xmlsoft.org/XSLT/namespace", functions: { "node-set": nodeSet } },
  response,
];
