import type { XmlNode } from "../../xml/tree.js";
import { SourcePosition } from "../../xpath/source-position.js";
import { type Expression, isDoubleSlash, someExpression } from "../../xpath/syntax.js";
import type { Pattern, PatternPath, PatternStep } from "../syntax.js";
import { parsed } from "./attributes.js";
import type { Surroundings } from "./reading.js";

export function isStep(path: PatternPath): path is PatternStep {
  return path !== "root" && "axis" in path;
}

export function usesVariables(expression: Expression): boolean {
  return someExpression(expression, ({ kind }) => kind === "variable");
}

/** The pattern that an expression spells, or why it spells none. libxslt lets a key's pattern descend by any axis. */
function pathOf(expression: Expression, inKey: boolean): PatternPath | Error {
  if (expression.kind === "root") return "root";
  if (expression.kind === "failure") return new Error(expression.reason);
  if (expression.kind === "call") {
    const { name, args } = expression;
    if (inKey && name === "key") return new Error("a key's pattern cannot start with key()");
    const isAnchor = args.length === (name === "id" ? 1 : name === "key" ? 2 : -1);
    const isFixed = args.every(({ kind }) => kind === "string");
    return isAnchor && isFixed ? expression : new Error("a pattern can start only with id() or key() of literals");
  }
  if (expression.kind !== "step") return new Error("expected a pattern");
  const { test, predicates, input } = expression;
  const descends = inKey && expression.axis === "descendant" && predicates.length === 0;
  const axis = descends ? "child" : expression.axis;
  if (axis !== "child" && axis !== "attribute") return new Error(`a pattern cannot use the ${axis} axis`);
  const afterDoubleSlash = input.kind === "step" && isDoubleSlash(input);
  const start = afterDoubleSlash ? input.input : input;
  const above = start.kind === "context" && (inKey || !afterDoubleSlash) ? null : pathOf(start, inKey);
  return above instanceof Error ? above : { axis, test, predicates, above, atAnyDepth: afterDoubleSlash || descends };
}

/** Parentheses leave no trace in a parsed expression, so they are looked for in the text. */
function hasParentheses(text: string): boolean {
  return text.includes("(") && /(?:^|\|)\s*\(/.test(text.replace(/'[^']*'|"[^"]*"/g, "").replace(/\[.*\]/s, ""));
}

/** In forwards-compatible mode, an alternative that XSLT 1.0 lacks matches nothing. */
export function readPattern(attribute: XmlNode, around: Surroundings): Pattern {
  const { reader, forwardsCompatible } = around;
  const holder = (attribute.parent as XmlNode).name.local;
  // libxslt overlooks a last "|" with nothing after it.
  const text = (attribute.value as string).trimEnd().replace(/\|$/, "");
  const faults = reader.faults.length;
  const expression = parsed(text, attribute, around);
  const alternatives: PatternPath[] = [];
  for (const operand of expression.kind === "union" ? expression.operands : [expression]) {
    const path = pathOf(operand, holder === "key");
    if (!(path instanceof Error)) alternatives.push(path);
    else if (forwardsCompatible) reader.warn(attribute, `this matches nothing: ${path.message}`);
    else if (reader.faults.length === faults) reader.fault(attribute, path.message);
  }
  if (!forwardsCompatible && reader.faults.length === faults) {
    if (holder !== "number" && text.includes("$") && usesVariables(expression)) {
      reader.fault(attribute, `the pattern of xsl:${holder} may not use variables`);
    } else if (hasParentheses(text)) reader.fault(attribute, "a pattern cannot be in parentheses");
  }
  return { alternatives, site: SourcePosition.of(attribute) };
}

/** XSLT 1.0, section 5.5. */
export function defaultPriority(path: PatternPath): number {
  if (!isStep(path) || path.above !== null || path.predicates.length > 0) return 0.5;
  if (path.test.kind === "name") return 0;
  return path.test.kind === "namespace" ? -0.25 : -0.5;
}
