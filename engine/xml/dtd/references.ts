import { AMPERSAND, HASH, joined, LESS_THAN, PREDEFINED_ENTITIES } from "../characters.js";
import type { ParseContext } from "../parse-context.js";
import { END, type Scanner } from "../scanner/scanner.js";
import { builtInEntity } from "./html-entities.js";
import type { Entity } from "./model.js";

const VALUE_TEXT = /[^<&"'\t\n\r]+/y;

function undeclaredAdvice(name: string): string {
  const characters = Array.from(builtInEntity(name) ?? "", (character) => `&#${character.codePointAt(0)};`);
  return characters.length === 0 ? "" : `; XML lacks HTML's entities, so write ${characters.join("")}`;
}

/** Reads the reference at `&`. It gives plain text, or a declared entity whose text is still to be parsed. */
export function readReference(scanner: Scanner, context: ParseContext): string | Entity {
  context.work.spend(1);
  if (scanner.codeAt(scanner.pos + 1) === HASH) return scanner.characterReference();
  const start = scanner.pos;
  const name = scanner.referenceName();
  const found = PREDEFINED_ENTITIES.get(name) ?? context.dtd.entities.get(name);
  if (typeof found === "string") return found;
  if (found === undefined) {
    const supplied = context.supplement?.(name) ?? (context.dtd.usesHtmlEntities ? builtInEntity(name) : undefined);
    if (supplied === undefined) context.undeclared(`&${name};`, scanner, start, undeclaredAdvice(name));
    return supplied ?? "";
  }
  if (found.notation !== undefined)
    scanner.fail(`${found.reference} is an unparsed entity, which only an attribute can name`, start);
  if (context.standalone && found.source !== context.source && scanner.source === context.source) {
    scanner.fail(`the document is standalone, but ${found.reference} is declared outside it`, start);
  }
  return found;
}

function referenceInValue(scanner: Scanner, context: ParseContext): string {
  const start = scanner.pos;
  const entity = readReference(scanner, context);
  if (typeof entity === "string") return entity;
  const inner = typeof entity.content === "string" ? context.enter(entity, scanner, start) : null;
  if (inner === null) scanner.fail(`an attribute cannot refer to the external entity ${entity.reference}`, start);
  const value = valueText(inner, END, context);
  context.leave();
  return value;
}

function valueText(scanner: Scanner, terminator: number, context: ParseContext): string {
  const opening = scanner.pos - 1;
  let value = "";
  for (;;) {
    const start = scanner.pos;
    if (scanner.skip(VALUE_TEXT)) value = joined(value, scanner.text.slice(start, scanner.pos));
    scanner.bounded(value, opening);
    const code = scanner.peek();
    if (code === terminator) return value;
    if (code === END) scanner.fail("this value's quote is never closed", opening);
    if (code === LESS_THAN) scanner.fail('"<" is not allowed in an attribute; write "&lt;", or close the quote');
    const piece = code === AMPERSAND ? referenceInValue(scanner, context) : scanner.text[scanner.pos++].trim() || " ";
    value = joined(value, piece);
    context.work.spend(1);
  }
}

/** Reads a quoted attribute value, with references expanded and white space made spaces (XML 3.3.3). */
export function readAttributeValue(scanner: Scanner, context: ParseContext): string {
  const plain = scanner.plainValue();
  if (plain !== null) return plain;
  if (!scanner.seesQuote()) scanner.expected("a value in straight quotes");
  const value = valueText(scanner, scanner.codeAt(scanner.pos++), context);
  scanner.pos++;
  return value;
}
