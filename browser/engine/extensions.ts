// Replaces engine/extensions/built-in.ts in the bundle. Chromium has this one extension function.
import type { Extension } from "../../engine/extensions/contract.js";
import { EXSLT_COMMON, nodeSet } from "../../engine/extensions/exslt/node-set.js";

export const builtInExtensions: readonly Extension[] = [
  { namespace: EXSLT_COMMON, functions: { "node-set": nodeSet } },
];
