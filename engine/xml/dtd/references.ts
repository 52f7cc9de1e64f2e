import { AMPERSAND, joined, LESS_THAN } from "../characters.js";
import type { ParseContext } from "../parse-context.js";
import { referencedCode, referenceEnd, referenceError } from "../scanner/references.js";
import { END, type Scanner } from "../scanner/scanner.js";
import { builtInEntity } from "./html-entities.js";
import type { Entity } from "./model.js";

const VALUE_TEXT = /[^<&"'\t\n\r]+/y;

function quoteAdvice(value: string): string {
  return /[‘-„]/.test(value) ? "; a curly quote does not close it" : "";
}

/** Java and JavaScript programs often write one character as two references, to the halves of a surrogate pair. */
function surrogatePairAt(text: string, start: number): string | undefined {
  const [high = 0, low = 0] = [referencedCode(text, start), referencedCode(text, referenceEnd(text, start))];
  return high >= 0xd800 && high < 0xdc00 && low >= 0xdc00 && low < 0xe000 ? String.fromCharCode(high, low) : undefined;
}

/** The text of an `&` that begins no good reference. */
function repairReference(scanner: Scanner, context: ParseContext): string {
  const { text, pos: start } = scanner;
  const error = referenceError(text, start);
  if (referencedCode(text, start) === undefined) {
    context.repair(error, 'it is read as a plain "&"', scanner, start);
    scanner.pos++;
    return "&";
  }
  const pair = surrogatePairAt(text, start);
  context.repair(error, pair === undefined ? "it is left out" : "it is joined to the next", scanner, start);
  scanner.pos = referenceEnd(text, pair === undefined ? start : referenceEnd(text, start));
  return pair ?? "";
}

function undeclaredText(name: string, scanner: Scanner, start: number, context: ParseContext): string {
  const html = builtInEntity(name);
  const references = Array.from(html ?? "", (character) => `&#${character.codePointAt(0)};`).join("");
  const advice = html === undefined ? "" : `; XML lacks HTML's entities, so write ${references}`;
  if (!context.repairs.enabled && !context.needsDeclarations) {
    context.undeclared(`&${name};`, scanner, start, advice);
    return "";
  }
  const repair = html === undefined ? "it stays as text" : "it is read as in HTML";
  context.repair(`the entity &${name}; is not declared${advice}`, repair, scanner, start);
  return html ?? `&${name};`;
}

/** Reads the reference at `&`. It gives plain text, or a declared entity whose text is still to be parsed. */
export function readReference(scanner: Scanner, context: ParseContext): string | Entity {
  context.work.spend(1);
  const character = scanner.simpleReference();
  if (character !== undefined) return character;
  const start = scanner.pos;
  const name = scanner.optionalReferenceName();
  if (name === undefined) return repairReference(scanner, context);
  const found = context.dtd.entities.get(name);
  if (found === undefined) {
    const supplied = context.supplement?.(name) ?? (context.dtd.usesHtmlEntities ? builtInEntity(name) : undefined);
    return supplied ?? undeclaredText(name, scanner, start, context);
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
    if (code === END) scanner.fail(`this value's quote is never closed${quoteAdvice(value)}`, opening);
    if (code === LESS_THAN)
      scanner.fail(`"<" is not allowed in an attribute; write "&lt;", or close the quote${quoteAdvice(value)}`);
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
