import type { XmlNode } from "../../xml/tree.js";
import { SourcePosition } from "../../xpath/source-position.js";
import { ANY_NODE, call, type Expression, isDoubleSlash, someExpression, step } from "../../xpath/syntax.js";
import type { Pattern, PatternPath, PatternStep } from "../syntax.js";
import { parsed } from "./attributes.js";
import { type StaticContext, tolerate } from "./reading.js";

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

/** A location path with `//` put before it, unless it is absolute. Any other expression gives undefined. */
function fromEveryNode(expression: Expression): Expression | undefined {
  if (expression.kind === "root") return expression;
  if (expression.kind === "context") return step({ kind: "root" }, "descendant-or-self", ANY_NODE);
  if (expression.kind !== "step") return undefined;
  const input = fromEveryNode(expression.input);
  return input && { ...expression, input };
}

/** The text of a pattern without its strings and predicates, in which any character may stand. */
function skeletonOf(text: string): string {
  return /['"[]/.test(text) ? text.replace(/'[^']*'|"[^"]*"/g, "''").replace(/\[.*\]/s, "[]") : text;
}

function readAlternative(operand: Expression, attribute: XmlNode, context: StaticContext): PatternPath | undefined {
  const inKey = attribute.parent?.name.local === "key";
  const path = pathOf(operand, inKey);
  if (!(path instanceof Error)) return path;
  // libxslt does not match a key's pattern but selects with it, so that any path works there, such as `a/..`.
  const selection = inKey ? fromEveryNode(operand) : undefined;
  if (selection !== undefined) {
    tolerate(attribute, path.message, context);
    return { kind: "filter", input: selection, predicates: [call("true", [])] };
  }
  if (context.forwardsCompatible) context.reader.warn(attribute, `this matches nothing: ${path.message}`);
  else if (inKey && operand.kind === "failure") tolerate(attribute, path.message, context);
  else context.reader.error(attribute, path.message);
  return undefined;
}

/** In forwards-compatible mode, an alternative that XSLT 1.0 lacks matches nothing. */
export function readPattern(attribute: XmlNode, context: StaticContext): Pattern {
  const { reader, forwardsCompatible } = context;
  const where = SourcePosition.of(attribute);
  // libxslt overlooks a last "|" with nothing after it.
  const text = (attribute.value as string).trimEnd().replace(/\|$/, "");
  const skeleton = skeletonOf(text);
  if (/(?:^|\|)\s*\|/.test(skeleton)) {
    tolerate(attribute, 'this matches nothing: a "|" has no pattern before it', context);
    return { alternatives: [], where };
  }
  const errors = reader.errors.length;
  const expression = parsed(text, attribute, context);
  if (reader.errors.length > errors) return { alternatives: [], where };
  const operands = expression.kind === "union" ? expression.operands : [expression];
  const alternatives = operands.flatMap((operand) => readAlternative(operand, attribute, context) ?? []);
  if (!forwardsCompatible && reader.errors.length === errors) {
    const owner = (attribute.parent as XmlNode).name.local;
    if (owner !== "number" && text.includes("$") && usesVariables(expression)) {
      reader.error(attribute, `the pattern of xsl:${owner} may not use variables`);
    } else if (/(?:^|\|)\s*\(/.test(skeleton)) reader.error(attribute, "a pattern cannot be in parentheses");
  }
  return { alternatives, where };
}

/** XSLT 1.0, section 5.5. */
export function defaultPriority(path: PatternPath): number {
  if (!isStep(path) || path.above !== null || path.predicates.length > 0) return 0.5;
  if (path.test.kind === "name") return 0;
  return path.test.kind === "namespace" ? -0.25 : -0.5;
}
