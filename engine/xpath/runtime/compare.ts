import { meter } from "../../meter.js";
import { stringValue, type XmlNode } from "../../xml/tree.js";
import { isNodeSet, textToNumber, toBoolean, toNumber, toText } from "../convert.js";
import type { Comparator } from "../syntax.js";
import type { NodeSet, Value } from "../values.js";

/** The operator that gives the same answer with the operands swapped. */
export const MIRRORED: Readonly<Record<Comparator, Comparator>> = {
  "=": "=",
  "!=": "!=",
  "<": ">",
  "<=": ">=",
  ">": "<",
  ">=": "<=",
};

export function isEquality(operator: Comparator): boolean {
  return operator === "=" || operator === "!=";
}

function compareNumbers(left: number, operator: Comparator, right: number): boolean {
  if (operator === "=") return left === right;
  if (operator === "!=") return left !== right;
  if (operator === "<") return left < right;
  if (operator === ">") return left > right;
  return operator === "<=" ? left <= right : left >= right;
}

/** Compares a value of any type with a string. */
export function compareWithText(value: Value, operator: Comparator, text: string): boolean {
  if (typeof value === "string" && isEquality(operator)) return (value === text) === (operator === "=");
  if (typeof value === "boolean" && isEquality(operator)) return (value === (text !== "")) === (operator === "=");
  if (typeof value === "number" || !isEquality(operator)) return compareWithNumber(value, operator, textToNumber(text));
  const wanted = operator === "=";
  if (!isNodeSet(value)) return (toText(value) === text) === wanted;
  meter.fuel -= value.length;
  for (let index = 0; index < value.length; index++) {
    if ((stringValue(value[index]) === text) === wanted) return true;
  }
  return false;
}

/** Compares a value of any type with a number. */
export function compareWithNumber(value: Value, operator: Comparator, number: number): boolean {
  if (typeof value === "number") return compareNumbers(value, operator, number);
  if (typeof value === "boolean" && isEquality(operator)) return (value === Boolean(number)) === (operator === "=");
  if (!isNodeSet(value)) return compareNumbers(toNumber(value), operator, number);
  meter.fuel -= value.length;
  for (let index = 0; index < value.length; index++) {
    if (compareNumbers(textToNumber(stringValue(value[index])), operator, number)) return true;
  }
  return false;
}

/** Compares a value of any type with a node-set of at most one node. */
export function compareWithNode(value: Value, operator: Comparator, node: XmlNode | null): boolean {
  if (typeof value === "boolean") return compareNumbers(Number(value), operator, node === null ? 0 : 1);
  return node !== null && compareWithText(value, operator, stringValue(node));
}

function compareWithBoolean(value: Value, operator: Comparator, boolean: boolean): boolean {
  const asBoolean = isEquality(operator) || typeof value === "object";
  return compareNumbers(asBoolean ? Number(toBoolean(value)) : toNumber(value), operator, Number(boolean));
}

/** The strings of the larger node-sets that were searched, since a join searches one of them many times. */
const stringsOf = new WeakMap<NodeSet, Set<string>>();

function shareString(left: NodeSet, right: NodeSet): boolean {
  const [few, many] = left.length < right.length ? [left, right] : [right, left];
  if (few.length <= 4) return few.some((node) => compareWithText(many, "=", stringValue(node)));
  meter.fuel -= few.length + (stringsOf.has(many) ? 0 : many.length);
  const strings = stringsOf.get(many) ?? new Set(many.map(stringValue));
  stringsOf.set(many, strings);
  return few.some((node) => strings.has(stringValue(node)));
}

/** Takes linear time. For `<`, some pair compares true if one does with the largest number on the right, and so on. */
function compareNodeSets(left: NodeSet, operator: Comparator, right: NodeSet): boolean {
  if (left.length === 0 || right.length === 0) return false;
  if (right.length === 1) return compareWithText(left, operator, stringValue(right[0]));
  meter.fuel -= right.length;
  if (operator === "=") return shareString(left, right);
  if (operator === "!=") {
    const first = stringValue(right[0]);
    return compareWithText(left, "!=", first) || compareWithText(right, "!=", first);
  }
  let best = Number.NaN;
  for (const node of right) {
    const number = textToNumber(stringValue(node));
    if (Number.isNaN(best) || compareNumbers(best, operator, number)) best = number;
  }
  return compareWithNumber(left, operator, best);
}

/** XPath 1.0, section 3.4, for operands whose types are not known until they are evaluated. */
export function compareValues(left: Value, operator: Comparator, right: Value): boolean {
  if (typeof right === "string") return compareWithText(left, operator, right);
  if (typeof right === "number") return compareWithNumber(left, operator, right);
  if (typeof right === "boolean") return compareWithBoolean(left, operator, right);
  if (typeof left !== "object") return compareValues(right, MIRRORED[operator], left);
  if (!isNodeSet(right)) return compareWithText(left, operator, toText(right));
  if (!isNodeSet(left)) return compareWithText(right, MIRRORED[operator], toText(left));
  return compareNodeSets(left, operator, right);
}
