// Reads and checks the attributes of extension elements.
import { PixslError } from "../../errors.js";
import { toText } from "../../xpath/convert.js";
import type { ElementContext } from "../contract.js";
import { short } from "../work.js";

const MAX_SHOWN_LENGTH = 60;

const shown = (text: string) =>
  JSON.stringify(text.length > MAX_SHOWN_LENGTH ? `${text.slice(0, MAX_SHOWN_LENGTH)}…` : text);

/** Declares each of these attributes as an attribute value template. */
export const templates = (names: string[]) => Object.fromEntries(names.map((name) => [name, "template" as const]));

/** An attribute's text, if the element has it. It must match `form`, which `expected` puts in words. */
export function optional(context: ElementContext, name: string, form = /^/, expected = ""): string | undefined {
  const value = context.attribute(name);
  if (value === undefined) return undefined;
  const text = short(toText(value), name);
  if (!form.test(text)) throw new PixslError(`${name} must be ${expected}, not ${shown(text)}`);
  return text;
}

export function required(context: ElementContext, name: string, form?: RegExp, expected?: string): string {
  const text = optional(context, name, form, expected);
  if (text === undefined) throw new PixslError(`the attribute ${name} is missing`);
  return text;
}
