import type { SqlValue } from "../../database/protocol.js";
import { PixslError } from "../../errors.js";
import { ELEMENT } from "../../xml/names.js";
import { attributeValue, childrenOf } from "../../xml/tree.js";
import { toNumber, toText } from "../../xpath/convert.js";
import type { NodeSet, Value } from "../../xpath/values.js";
import type { RunServices } from "../contract.js";
import { textWithin } from "../work.js";

/** Numbers stay numbers and booleans are 1 and 0; all else is text. A whole number is an integer, or 7 would be 7.0. */
export function toSqlValue(value: Value): SqlValue {
  if (typeof value !== "number" && typeof value !== "boolean") return toText(value);
  const number = Number(value);
  if (Number.isNaN(number)) return null;
  return Number.isSafeInteger(number) ? BigInt(number) : number;
}

function refuse(value: Value, type: string): never {
  throw new PixslError(`the parameter ${JSON.stringify(toText(value).slice(0, 40))} is not ${type}`);
}

/** This reads the text and not an XPath number, so that all 64 bits are kept. */
function toInteger(value: Value): bigint {
  const digits = /^\s*([+-]?\d{1,19})\s*$/.exec(toText(value))?.[1];
  const integer = digits === undefined ? undefined : BigInt(digits);
  return integer !== undefined && BigInt.asIntN(64, integer) === integer ? integer : refuse(value, "an integer");
}

function toReal(value: Value): number {
  return Number.isNaN(toNumber(value)) ? refuse(value, "a number") : toNumber(value);
}

/** A value as one of Xalan's types. As there, a type that is not known is text. */
export function toTypedValue(value: Value, type: string): SqlValue {
  const name = type.trim().toLowerCase();
  if (["int", "integer", "long", "short"].includes(name)) return toInteger(value);
  if (["float", "double", "bigdecimal"].includes(name)) return toReal(value);
  if (name === "boolean") return toSqlValue(/^\s*(?:true|1)\s*$/i.test(toText(value)));
  return name === "null" ? null : toText(value);
}

/** A parameter for each element, or for each of its child elements if it has some. A `type` attribute counts. */
export function parametersFrom(run: RunServices, nodes: NodeSet): SqlValue[] {
  return nodes
    .flatMap((node) => {
      const children = childrenOf(node).filter((child) => child.kind === ELEMENT);
      return children.length > 0 ? children : [node];
    })
    .map((node) => toTypedValue(textWithin(run, node), attributeValue(node, "@type") ?? ""));
}
