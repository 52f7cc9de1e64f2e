import { expandedName, isQualifiedName } from "../../xml/names.js";
import { lookUpPrefix } from "../../xml/namespaces.js";
import { attributeNode, type XmlNode } from "../../xml/tree.js";
import { parseXPath } from "../../xpath/parser.js";
import { SourcePosition } from "../../xpath/source-position.js";
import { call, type Expression, someExpression } from "../../xpath/syntax.js";
import { XPathSyntaxFault } from "../../xpath/tokens.js";
import { calleeOf, type Needs, type XPath } from "../syntax.js";
import { isXslt, leniently, type Surroundings, words } from "./reading.js";

export const LATER_VERSIONS =
  "pixsl's own engine runs XSLT 1.0; for XSLT 2.0 and 3.0 use `Engine saxon` or `--engine saxon`";

/** An attribute that the element must have. `key` is `@name`. */
export function required(element: XmlNode, key: string, { reader }: Surroundings): XmlNode | null {
  const attribute = attributeNode(element, key);
  if (attribute === null) reader.fault(element, `${element.name.qualified} needs the attribute "${key.slice(1)}"`);
  return attribute;
}

/** In forwards-compatible mode, a fault counts only if it is reached (XSLT 1.0, section 2.5). */
function faultyExpression(reason: string, attribute: XmlNode, around: Surroundings): Expression {
  if (around.forwardsCompatible) return { kind: "failure", reason: `${reason} (${LATER_VERSIONS})` };
  around.reader.fault(attribute, reason);
  return { kind: "failure", reason };
}

export function parsed(text: string, attribute: XmlNode, around: Surroundings): Expression {
  const { namespaces } = attribute.parent as XmlNode;
  const { expressions } = around.reader;
  let known = expressions.get(namespaces);
  if (known === undefined) {
    known = new Map();
    expressions.set(namespaces, known);
  }
  let expression = known.get(text);
  if (expression === undefined) {
    try {
      expression = parseXPath(text, namespaces);
    } catch (error) {
      if (!(error instanceof XPathSyntaxFault)) throw error;
      return faultyExpression(error.message, attribute, around);
    }
    known.set(text, expression);
  }
  return expression;
}

/** Notes the calls that can read the expression's own context size. A predicate has another. */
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

function expressionIn(text: string, attribute: XmlNode, around: Surroundings): Expression {
  const expression = parsed(text, attribute, around);
  if (!text.includes("(")) return expression;
  const { needs, reader } = around;
  const known = needs.callees.length;
  noteNeeds(expression, needs);
  const isImpure = (part: Expression) =>
    part.kind === "call" && reader.library.functions(part.name).some(({ pure }) => !pure);
  if (needs.callees.length > known && someExpression(expression, isImpure)) reader.effects++;
  return expression;
}

export function readExpression(attribute: XmlNode, around: Surroundings): XPath {
  return { expression: expressionIn(attribute.value as string, attribute, around), site: SourcePosition.of(attribute) };
}

/** Literal text, a doubled brace, an expression in braces, or a brace that is out of place. */
const TEMPLATE_PART = /([^{}]+)|\{\{|\}\}|\{((?:[^'"}]|'[^']*'|"[^"]*")*)\}|[{}]/g;

/** An attribute value template, as an expression whose value is a string. */
export function readTemplate(attribute: XmlNode, around: Surroundings): XPath {
  const text = attribute.value as string;
  const site = SourcePosition.of(attribute);
  if (!text.includes("{") && !text.includes("}")) return { expression: { kind: "string", value: text }, site };
  const parts: Expression[] = [];
  for (const [whole, literal, source] of text.matchAll(TEMPLATE_PART)) {
    const last = parts.at(-1);
    if (source !== undefined) parts.push(expressionIn(source, attribute, around));
    else if (literal === undefined && whole.length === 1) {
      const reason = `a "${whole}" without its partner (write "${whole}${whole}" for the character itself)`;
      return { expression: faultyExpression(reason, attribute, around), site };
    } else if (last?.kind === "string")
      parts[parts.length - 1] = { kind: "string", value: last.value + (literal ?? whole[0]) };
    else parts.push({ kind: "string", value: literal ?? whole[0] });
  }
  if (parts.length === 1 && parts[0].kind === "string") return { expression: parts[0], site };
  return { expression: call(parts.length === 1 ? "string" : "concat", parts), site };
}

/** Stands in for what a fault has been recorded for. */
function missing(element: XmlNode): XPath {
  return { expression: { kind: "failure", reason: "an attribute is missing" }, site: SourcePosition.of(element) };
}

export function requiredExpression(element: XmlNode, key: string, around: Surroundings): XPath {
  const attribute = required(element, key, around);
  return attribute === null ? missing(element) : readExpression(attribute, around);
}

export function requiredTemplate(element: XmlNode, key: string, around: Surroundings): XPath {
  const attribute = required(element, key, around);
  return attribute === null ? missing(element) : readTemplate(attribute, around);
}

export function optionalExpression(element: XmlNode, key: string, around: Surroundings): XPath | undefined {
  const attribute = attributeNode(element, key);
  return attribute === null ? undefined : readExpression(attribute, around);
}

export function optionalTemplate(element: XmlNode, key: string, around: Surroundings): XPath | undefined {
  const attribute = attributeNode(element, key);
  return attribute === null ? undefined : readTemplate(attribute, around);
}

/** The expanded form of a qualified name in an attribute. Without a prefix it is in no namespace, unless asked. */
export function expand(name: string, attribute: XmlNode, around: Surroundings, usesDefault = false): string {
  if (!isQualifiedName(name)) {
    around.reader.fault(attribute, `"${name}" is not a valid name`);
    return name;
  }
  const colon = name.indexOf(":");
  if (colon < 0 && !usesDefault) return name;
  const prefix = name.slice(0, Math.max(colon, 0));
  const uri = lookUpPrefix((attribute.parent as XmlNode).namespaces, prefix);
  if (uri === undefined) around.reader.fault(attribute, `the prefix "${prefix}" is not declared`);
  return expandedName(uri ?? "", name.slice(colon + 1));
}

export function readName(attribute: XmlNode | null, around: Surroundings): string {
  return attribute === null ? "" : expand((attribute.value as string).trim(), attribute, around);
}

/** A template's mode that is no name, such as XSLT 2.0's `#all`, is one that nothing can ask for. */
export function readMode(element: XmlNode, around: Surroundings): string {
  const attribute = attributeNode(element, "@mode");
  if (around.forwardsCompatible && attribute?.value?.trim() === "#default") return "";
  if (!around.forwardsCompatible && !isXslt(element, "template")) return readName(attribute, around);
  return leniently(around, () => readName(attribute, around)) ?? `#${element.name.local}`;
}

export function readAttributeSets(attribute: XmlNode | null, around: Surroundings): string[] {
  if (attribute === null) return [];
  const names = words(attribute.value).map((name) => expand(name, attribute, around));
  for (const name of names) around.needs.callees.push(calleeOf("attribute-set", name));
  return names;
}

/** `yes` or `no`. Where libxslt lets another value pass, it is a warning here. */
export function readFlag(element: XmlNode, key: string, around: Surroundings, strict: boolean): boolean | undefined {
  const attribute = attributeNode(element, key);
  if (attribute === null) return undefined;
  const value = attribute.value?.trim();
  if (value === "yes" || value === "no") return value === "yes";
  if (strict && !around.forwardsCompatible) around.reader.fault(attribute, 'expected "yes" or "no"');
  else around.reader.warn(attribute, 'expected "yes" or "no"');
  return undefined;
}
