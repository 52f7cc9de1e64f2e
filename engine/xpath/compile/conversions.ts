import { type Code, js } from "../../codegen/code.js";
import { stringOfNumber, textToNumber, toBoolean, toNumber, toText } from "../convert.js";
import { Fragment } from "../fragment.js";
import { firstOf, setOf, textOf } from "../runtime/nodes.js";
import type { Typed } from "./context.js";

export function stringFrom({ type, code }: Typed): Code {
  switch (type) {
    case "string":
    case "text":
      return code;
    case "number":
      return js`${stringOfNumber}(${code})`;
    case "boolean":
      return js`(${code} ? "true" : "false")`;
    case "node":
      return js`${textOf}(${code})`;
    case "nodes":
      return js`${textOf}(${firstOf}(${code}))`;
    case "fragment":
      return js`${code}.text`;
    case "any":
      return js`${toText}(${code})`;
  }
}

export function numberFrom(value: Typed): Code {
  if (value.type === "number") return value.code;
  if (value.type === "boolean") return js`(${value.code} ? 1 : 0)`;
  return value.type === "any" ? js`${toNumber}(${value.code})` : js`${textToNumber}(${stringFrom(value)})`;
}

export function booleanFrom({ type, code }: Typed): Code {
  switch (type) {
    case "boolean":
      return code;
    case "string":
      return js`(${code} !== "")`;
    case "number":
      return js`!!${code}`;
    case "node":
      return js`(${code} !== null)`;
    case "nodes":
      return js`(${code}.length > 0)`;
    // A fragment counts as the set of its root, which is never empty.
    case "text":
    case "fragment":
      return js`true`;
    case "any":
      return js`${toBoolean}(${code})`;
  }
}

/** As a `Value`, the form that parameters and extensions share. */
export function valueFrom({ type, code }: Typed): Code {
  if (type === "node") return js`${setOf}(${code})`;
  return type === "text" ? js`new ${Fragment}(${code})` : code;
}
