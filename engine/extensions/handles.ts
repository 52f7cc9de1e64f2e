import { PixslError } from "../errors.js";
import { typeName } from "../xpath/convert.js";
import { External, type Value } from "../xpath/values.js";

/** Gives what an external object holds, which must be of this class. `expected` describes it for the error message. */
export function unwrap<Content>(value: Value, type: new (...args: never[]) => Content, expected: string): Content {
  if (value instanceof External && value.content instanceof type) return value.content;
  const found = value instanceof External ? "another external object" : `a ${typeName(value)}`;
  throw new PixslError(`expected ${expected}, not ${found}`);
}
