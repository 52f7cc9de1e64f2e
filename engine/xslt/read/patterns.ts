import type { XmlNode } from "../../xml/tree.js";
import { Site } from "../../xpath/site.js";
import { type Expression, isDoubleSlash } from "../../xpath/syntax.js";
import type { Pattern, PatternPath, PatternStep } from "../syntax.js";
import { parsed } from "./attributes.js";
import type { Surroundings } from "./reading.js";

export function isStep(path: PatternPath): path is PatternStep {
  return path !== "root" && "axis" in path;
}

/** The pattern that an expression spells, or why it spells none. */
function pathOf(expression: Expression): PatternPath | Error {
  if (expression.kind === "root") return "root";
  if (expression.kind === "failure") return new Error(expression.reason);
  if (expression.kind === "call") {
    const isAnchor = expression.args.length === (expression.name === "id" ? 1 : expression.name === "key" ? 2 : -1);
    const isFixed = expression.args.every(({ kind }) => kind === "string" || kind === "variable");
    return isAnchor && isFixed ? expression : new Error("a pattern can start only with id() or key() of literals");
  }
  if (expression.kind !== "step") return new Error("expected a pattern");
  const { axis, test, predicates, input } = expression;
  if (axis !== "child" && axis !== "attribute") return new Error(`a pattern cannot use the ${axis} axis`);
  const atAnyDepth = input.kind === "step" && isDoubleSlash(input);
  const start = atAnyDepth ? input.input : input;
  const above = start.kind === "context" && !atAnyDepth ? null : pathOf(start);
  return above instanceof Error ? above : { axis, test, predicates, above, atAnyDepth };
}

/** In forwards-compatible mode, an alternative that XSLT 1.0 lacks matches nothing. */
export function readPattern(attribute: XmlNode, around: Surroundings): Pattern {
  const { reader } = around;
  const faults = reader.faults.length;
  const expression = parsed(attribute.value as string, attribute, around);
  const alternatives: PatternPath[] = [];
  for (const operand of expression.kind === "union" ? expression.operands : [expression]) {
    const path = pathOf(operand);
    if (!(path instanceof Error)) alternatives.push(path);
    else if (around.forwardsCompatible) reader.warn(attribute, `this matches nothing: ${path.message}`);
    else if (reader.faults.length === faults) reader.fault(attribute, path.message);
  }
  return { alternatives, site: Site.of(attribute) };
}

/** XSLT 1.0, section 5.5. */
export function defaultPriority(path: PatternPath): number {
  if (!isStep(path) || path.above !== null || path.predicates.length > 0) return 0.5;
  if (path.test.kind === "name") return 0;
  return path.test.kind === "namespace" ? -0.25 : -0.5;
}
