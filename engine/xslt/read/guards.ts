import { ATTRIBUTE, ELEMENT } from "../../xml/names.js";
import { attributeNode, childrenOf, type XmlNode } from "../../xml/tree.js";
import { isXslt } from "./reading.js";

/** An expression that decides whether some part of a stylesheet runs. */
export interface Condition {
  readonly attribute: XmlNode;
  /** The part runs when the expression is true. Otherwise it is a later branch, or stands in the expression itself. */
  readonly mustHold: boolean;
}

const PROCESSOR_TEST = /(?:function-available|element-available|system-property)\s*\(/;

export function testsProcessor(expression: string): boolean {
  return PROCESSOR_TEST.test(expression);
}

/** The tests of every `xsl:if` and `xsl:when` that a node is in or comes after, and its own text if it is an attribute. */
export function conditionsOf(node: XmlNode): Condition[] {
  const conditions: Condition[] = node.kind === ATTRIBUTE ? [{ attribute: node, mustHold: false }] : [];
  for (let element: XmlNode | null = node; element !== null; element = element.parent) {
    if (element.kind !== ELEMENT || !isXslt(element)) continue;
    const test = attributeNode(element, "@test");
    if (test !== null && test !== node) conditions.push({ attribute: test, mustHold: true });
    if (!isXslt(element, "when") && !isXslt(element, "otherwise")) continue;
    for (let branch = element.previous; branch !== null; branch = branch.previous) {
      const earlier = attributeNode(branch, "@test");
      if (earlier !== null) conditions.push({ attribute: earlier, mustHold: false });
    }
  }
  return conditions;
}

/** Whether a node is kept for other processors, behind a test such as `function-available()`. */
export function isGuarded(node: XmlNode): boolean {
  return conditionsOf(node).some(({ attribute }) => testsProcessor(attribute.value as string));
}

export function fallbacksOf(element: XmlNode): XmlNode[] {
  return childrenOf(element).filter((child) => isXslt(child, "fallback"));
}
