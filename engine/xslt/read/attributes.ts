import { expandedName, isQualifiedName } from "../../xml/names.js";
import { lookUpPrefix } from "../../xml/namespaces.js";
import { attributeNode, type XmlNode } from "../../xml/tree.js";
import { parseXPath } from "../../xpath/parser.js";
import { SourcePosition } from "../../xpath/source-position.js";
import { call, type Expression, someExpression } from "../../xpath/syntax.js";
import { XPathSyntaxError } from "../../xpath/tokens.js";
import { calleeOf, type Needs, type XPath } from "../syntax.js";
import { isGuarded } from "./guards.js";
import { isXslt, type StaticContext, tolerate, words } from "./reading.js";
import { adviseOnSyntax, DOUBLE_BRACES } from "./syntax-advice.js";
import { laterFunctionIn } from "./unknown-names.js";
import { USE_SAXON, unknownLaterFunction } from "./vocabulary.js";

/** Finds an attribute by its key, such as `@select`. libxslt takes `xsl:select` for it too. */
function attributeOf(element: XmlNode, key: string, { reader }: StaticContext): XmlNode | null {
  const attribute = attributeNode(element, key);
  if (attribute !== null || reader.compatibility === undefined) return attribute;
  let other = element.firstAttribute;
  while (other !== null && !(isXslt(other) && key === `@${other.name.local}`)) other = other.next;
  if (other !== null) reader.warn(other, "this attribute should have no prefix,");
  return other;
}

/** XSLT 2.0 takes the element's content in place of these attributes. */
const REPLACED_BY_CONTENT = new Set(["value-of/@select", "key/@use"]);

/** Finds an attribute that the element must have. */
export function required(element: XmlNode, key: string, context: StaticContext): XmlNode | null {
  const attribute = attributeOf(element, key, context);
  if (attribute !== null) return attribute;
  const cause = `${element.name.qualified} needs the attribute "${key.slice(1)}"`;
  const isLaterForm = element.firstChild !== null && REPLACED_BY_CONTENT.has(`${element.name.local}/${key}`);
  context.reader.error(element, isLaterForm ? `${cause} in XSLT 1.0 ${USE_SAXON}` : cause);
  return null;
}

/** In forwards-compatible mode, a syntax error counts only if it is reached (XSLT 1.0, section 2.5). */
function invalidExpression(
  cause: string,
  attribute: XmlNode,
  { reader, forwardsCompatible }: StaticContext,
  advice?: string,
): Expression {
  const reason = forwardsCompatible ? `${cause} ${USE_SAXON}` : cause;
  if (!forwardsCompatible) reader.error(attribute, reason, advice);
  else if (!isGuarded(attribute)) reader.warn(attribute, reason);
  return { kind: "failure", reason };
}

function parseAnew(text: string, attribute: XmlNode, context: StaticContext): Expression | XPathSyntaxError {
  try {
    return parseXPath(text, (attribute.parent as XmlNode).namespaces);
  } catch (error) {
    if (!(error instanceof XPathSyntaxError)) throw error;
    if (context.reader.compatibility === undefined || !/[^|\s]\s*\|\s*$/.test(text)) return error;
    context.reader.warn(attribute, 'the last "|" is ignored, because no path follows it,');
    return parseAnew(text.trimEnd().slice(0, -1), attribute, context);
  }
}

/** Parses an expression or pattern that stands in an attribute, and reports what is wrong with it. */
export function parsed(text: string, attribute: XmlNode, context: StaticContext): Expression {
  const { namespaces } = attribute.parent as XmlNode;
  const { reader } = context;
  let cache = reader.expressions.get(namespaces);
  if (cache === undefined) {
    cache = new Map();
    reader.expressions.set(namespaces, cache);
  }
  const cached = cache.get(text);
  if (cached !== undefined) return cached;
  const expression = parseAnew(text, attribute, context);
  if (expression instanceof XPathSyntaxError) {
    return invalidExpression(expression.message, attribute, context, adviseOnSyntax(text, attribute.name.qualified));
  }
  const laterFunction = text.includes("(") ? laterFunctionIn(expression, reader) : undefined;
  // An expression that needs a warning is not cached, so that each of its uses gets one.
  if (laterFunction === undefined) cache.set(text, expression);
  else if (!isGuarded(attribute)) reader.warn(attribute, unknownLaterFunction(laterFunction));
  return expression;
}

/** Notes the calls that can read the expression's context size. Predicates have their own, and are left out. */
function noteNeeds(expression: Expression, needs: Needs): void {
  if (expression.kind === "call") {
    if (expression.name === "last") needs.size = true;
    else if (expression.name.startsWith("{")) needs.callees.push(calleeOf("function", expression.name));
    for (const arg of expression.args) noteNeeds(arg, needs);
  } else if ("input" in expression) noteNeeds(expression.input, needs);
  else if ("left" in expression) {
    noteNeeds(expression.left, needs);
    noteNeeds(expression.right, needs);
  } else if (expression.kind === "negate") noteNeeds(expression.operand, needs);
  else if (expression.kind === "union") for (const operand of expression.operands) noteNeeds(operand, needs);
}

function expressionIn(text: string, attribute: XmlNode, context: StaticContext): Expression {
  const expression = parsed(text, attribute, context);
  if (!text.includes("(")) return expression;
  const { needs, reader } = context;
  const known = needs.callees.length;
  noteNeeds(expression, needs);
  const isImpure = (part: Expression) =>
    part.kind === "call" && reader.library.functions(part.name).some(({ pure }) => !pure);
  if (needs.callees.length > known && someExpression(expression, isImpure)) reader.effects++;
  return expression;
}

export function readExpression(attribute: XmlNode, context: StaticContext): XPath {
  return {
    expression: expressionIn(attribute.value as string, attribute, context),
    where: SourcePosition.of(attribute),
  };
}

/** Literal text, a doubled brace, an expression in braces, or a brace that is out of place. */
const TEMPLATE_PART = /([^{}]+)|\{\{|\}\}|\{((?:[^'"}]|'[^']*'|"[^"]*")*)\}|[{}]/g;

/** An attribute value template, as an expression whose value is a string. */
export function readTemplate(attribute: XmlNode, context: StaticContext): XPath {
  const text = attribute.value as string;
  const where = SourcePosition.of(attribute);
  if (!text.includes("{") && !text.includes("}")) return { expression: { kind: "string", value: text }, where };
  const parts: Expression[] = [];
  for (const [whole, literal, source] of text.matchAll(TEMPLATE_PART)) {
    const last = parts.at(-1);
    if (source === "") tolerate(attribute, 'there is no expression between "{" and "}"', context, DOUBLE_BRACES);
    else if (source !== undefined) parts.push(expressionIn(source, attribute, context));
    else if (literal === undefined && whole.length === 1) {
      const reason = `a "${whole}" without its partner (write "${whole}${whole}" for the character itself)`;
      return { expression: invalidExpression(reason, attribute, context), where };
    } else if (last?.kind === "string")
      parts[parts.length - 1] = { kind: "string", value: last.value + (literal ?? whole[0]) };
    else parts.push({ kind: "string", value: literal ?? whole[0] });
  }
  if (parts.length === 0) parts.push({ kind: "string", value: "" });
  if (parts.length === 1 && parts[0].kind === "string") return { expression: parts[0], where };
  return { expression: call(parts.length === 1 ? "string" : "concat", parts), where };
}

/** Stands in for a missing attribute, whose error has been recorded. */
function missing(element: XmlNode): XPath {
  return { expression: { kind: "failure", reason: "an attribute is missing" }, where: SourcePosition.of(element) };
}

export function requiredExpression(element: XmlNode, key: string, context: StaticContext): XPath {
  const attribute = required(element, key, context);
  return attribute === null ? missing(element) : readExpression(attribute, context);
}

export function requiredTemplate(element: XmlNode, key: string, context: StaticContext): XPath {
  const attribute = required(element, key, context);
  return attribute === null ? missing(element) : readTemplate(attribute, context);
}

export function optionalExpression(element: XmlNode, key: string, context: StaticContext): XPath | undefined {
  const attribute = attributeOf(element, key, context);
  return attribute === null ? undefined : readExpression(attribute, context);
}

export function optionalTemplate(element: XmlNode, key: string, context: StaticContext): XPath | undefined {
  const attribute = attributeOf(element, key, context);
  return attribute === null ? undefined : readTemplate(attribute, context);
}

/** Expands a qualified name in an attribute. A name without a prefix is in no namespace, unless `usesDefault` is set. */
export function expand(name: string, attribute: XmlNode, context: StaticContext, usesDefault = false): string {
  if (!isQualifiedName(name)) {
    context.reader.error(attribute, `"${name}" is not a valid name`);
    return name;
  }
  const colon = name.indexOf(":");
  if (colon < 0 && !usesDefault) return name;
  const prefix = name.slice(0, Math.max(colon, 0));
  const uri = lookUpPrefix((attribute.parent as XmlNode).namespaces, prefix);
  if (uri === undefined) context.reader.error(attribute, `the prefix "${prefix}" is not declared`);
  return expandedName(uri ?? "", name.slice(colon + 1));
}

export function readName(attribute: XmlNode | null, context: StaticContext): string {
  return attribute === null ? "" : expand((attribute.value as string).trim(), attribute, context);
}

/** A template whose mode is no name, such as XSLT 2.0's `#all`, gets a mode that nothing can ask for. */
export function readMode(element: XmlNode, context: StaticContext): string {
  const { reader, forwardsCompatible } = context;
  const attribute = attributeNode(element, "@mode");
  if (attribute === null) return "";
  if (!forwardsCompatible && !isXslt(element, "template")) return readName(attribute, context);
  const modes = words(attribute.value);
  const unreachable = `#${element.name.local}`;
  const isDefault = modes.length === 1 && modes[0] === "#default";
  if (isDefault && forwardsCompatible && reader.compatibility !== "browser") return "";
  if (modes.length > 1 || modes[0]?.startsWith("#")) {
    reader.warn(attribute, `XSLT 1.0 takes only one name as a mode ${USE_SAXON}`);
    return unreachable;
  }
  return reader.leniently(() => readName(attribute, context)) ?? unreachable;
}

export function readAttributeSets(attribute: XmlNode | null, context: StaticContext): string[] {
  if (attribute === null) return [];
  const names = words(attribute.value).map((name) => expand(name, attribute, context));
  for (const name of names) context.needs.callees.push(calleeOf("attribute-set", name));
  return names;
}

/** Reads `yes` or `no`. Another value is an error if `strict` is set, as it is in libxslt, and else a warning. */
export function readFlag(element: XmlNode, key: string, context: StaticContext, strict: boolean): boolean | undefined {
  const attribute = attributeNode(element, key);
  if (attribute === null) return undefined;
  const value = context.reader.compatibility === "browser" && !strict ? attribute.value : attribute.value?.trim();
  if (value === "yes" || value === "no") return value === "yes";
  if (strict && !context.forwardsCompatible) context.reader.error(attribute, 'expected "yes" or "no"');
  else context.reader.warn(attribute, 'expected "yes" or "no"');
  return undefined;
}
