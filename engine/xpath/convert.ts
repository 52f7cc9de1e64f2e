import { quirks, quirkyDecimal, quirkyNumberText } from "../compatibility.js";
import { codeAt } from "../strings.js";
import { stringValue } from "../xml/tree.js";
import { Fragment } from "./fragment.js";
import type { NodeSet, Value } from "./values.js";

export const isNodeSet = Array.isArray as (value: unknown) => value is NodeSet;

/** A value's type as an error message names it. */
export function typeName(value: Value): string {
  if (typeof value !== "object") return typeof value;
  if (isNodeSet(value)) return "node-set";
  return value instanceof Fragment ? "result tree fragment" : "external object";
}

function withoutExponent(text: string): string {
  const mark = text.indexOf("e");
  if (mark < 0) return text;
  const sign = text[0] === "-" ? "-" : "";
  const digits = text.slice(sign.length, mark).replace(".", "");
  const exponent = Number(text.slice(mark + 1));
  return sign + (exponent < 0 ? `0.${"0".repeat(-exponent - 1)}${digits}` : digits.padEnd(exponent + 1, "0"));
}

/** A number that is this short was most likely written in a document, as a price is, and not computed. */
const TYPED_LENGTH = 8;

/** Fractions have 15 significant digits, as in libxslt, so that 0.1 + 0.2 prints as 0.3. */
export function numberToText(value: number): string {
  const shortest = String(value);
  if ((value | 0) === value || !Number.isFinite(value)) return shortest;
  const size = Math.abs(value);
  // Between 1 and 10 libxslt prints a 16th digit, which would turn 8.7 into 8.699999999999999.
  if (size > 1 && size < 10 && shortest.length > TYPED_LENGTH) return value.toFixed(15).replace(/\.?0+$/, "");
  const exact = shortest.length <= 15 || Number.isInteger(value);
  return withoutExponent(exact ? shortest : String(Number(value.toPrecision(15))));
}

/** XPath's string() of a number. */
export function stringOfNumber(value: number): string {
  return quirks.enabled ? quirkyNumberText(value) : numberToText(value);
}

const NUMERAL = /^[ \t\r\n]*-?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][+-]?\d*)?[ \t\r\n]*$/;
const SHORT_NUMERAL = /^\s*(-?)([\d.]{1,15})\s*$/;
export const POWERS_OF_TEN = [1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15];

function parseNumeral(text: string): number {
  if (!NUMERAL.test(text)) return Number.NaN;
  const short = quirks.enabled ? SHORT_NUMERAL.exec(text) : null;
  if (short === null) return Number.parseFloat(text);
  return short[1] === "-" ? -textToNumber(short[2]) : textToNumber(short[2]);
}

/** XPath's number(), with the exponents that libxslt accepts. */
export function textToNumber(text: string): number {
  const length = text.length;
  if (length === 0) return Number.NaN;
  if (length > 15) return parseNumeral(text);
  // Up to 15 digits are exact, and so is their quotient by a power of ten.
  let digits = 0;
  let point = -1;
  for (let index = 0; index < length; index++) {
    const code = codeAt(text, index);
    if (code >= 48 && code <= 57) digits = digits * 10 + (code - 48);
    else if (code === 46 && point < 0 && length > 1) point = index;
    else return parseNumeral(text);
  }
  if (point < 0) return digits;
  const scale = POWERS_OF_TEN[length - point - 1];
  return quirks.enabled ? quirkyDecimal(digits, scale) : digits / scale;
}

export function toText(value: Value): string {
  if (typeof value === "string") return value;
  if (isNodeSet(value)) return value.length === 0 ? "" : stringValue(value[0]);
  if (value instanceof Fragment) return value.text;
  if (typeof value === "number") return stringOfNumber(value);
  return typeof value === "boolean" ? String(value) : "";
}

export function toNumber(value: Value): number {
  if (typeof value === "number") return value;
  return typeof value === "boolean" ? Number(value) : textToNumber(toText(value));
}

export function toBoolean(value: Value): boolean {
  return isNodeSet(value) ? value.length > 0 : Boolean(value);
}
