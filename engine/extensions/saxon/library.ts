import { PixslError } from "../../errors.js";
import { expandedName } from "../../xml/names.js";
import { External, type NodeSet } from "../../xpath/values.js";
import type { ExtensionFunction, RunServices } from "../contract.js";
import { withRun } from "../define.js";
import { nodeSet } from "../exslt/common.js";
import { difference, hasSameNodes, intersection } from "../exslt/sets.js";
import { unwrap } from "../handles.js";
import { inBothSpellings } from "../spelling.js";
import { textWithin } from "../work.js";
import { tokenize } from "../xalan.js";
import { conversionFunctions } from "./conversions.js";
import { deepEqual } from "./deep-equal.js";
import { expressionFunctions, extremeNodes } from "./expressions.js";
import { nodeFunctions } from "./nodes.js";

class CompiledStylesheet {
  readonly transform: ReturnType<RunServices["compileStylesheet"]>;

  constructor(transform: CompiledStylesheet["transform"]) {
    this.transform = transform;
  }
}

function first(nodes: NodeSet, role: string) {
  if (nodes.length === 0) throw new PixslError(`${role} is an empty node-set`);
  return nodes[0];
}

const compileStylesheet = withRun(
  ["nodes"],
  "any",
  ({ run }, nodes) => new External(new CompiledStylesheet(run.compileStylesheet(first(nodes, "the stylesheet")))),
);

/** Each node of the third argument sets the parameter that has its name. */
const transform = withRun(["any", "nodes", "nodes?"], "nodes", ({ run }, handle, source, nodes = []) => {
  const stylesheet = unwrap(handle, CompiledStylesheet, "the result of saxon:compile-stylesheet()");
  const params = new Map(nodes.map((node) => [expandedName(node.name.uri, node.name.local), textWithin(run, node)]));
  return [stylesheet.transform(first(source, "the source"), params).root];
});

function tracing(on: boolean) {
  return withRun([], "string", ({ run }) => {
    run.setTracing(on);
    return "";
  });
}

/** Saxon's functions, under the names of its manual (`line-number`) and of its Java methods (`lineNumber`). */
export function saxonFunctions(version: "6" | "later"): Record<string, ExtensionFunction> {
  const ties = version === "6" ? "first" : "all";
  return inBothSpellings({
    ...expressionFunctions,
    ...nodeFunctions,
    ...conversionFunctions,
    highest: extremeNodes(1, ties),
    lowest: extremeNodes(-1, ties),
    "node-set": nodeSet,
    "has-same-nodes": hasSameNodes,
    "deep-equal": deepEqual,
    difference,
    intersection,
    tokenize,
    "compile-stylesheet": compileStylesheet,
    transform,
    "pause-tracing": tracing(false),
    "resume-tracing": tracing(true),
  });
}
