import { isXmlCharacter } from "../../xml/characters.js";
import type { Scanner } from "../../xml/scanner/scanner.js";

export const NAME = /[A-Za-z][-.:\w]*/y;
const CHARACTER_REFERENCE = /&#(?:\d+|[xX][\dA-Fa-f]+)/y;

/** The text that a sticky pattern matches here, which is passed. */
export function take(scanner: Scanner, pattern: RegExp): string | undefined {
  const start = scanner.pos;
  return scanner.skip(pattern) ? scanner.text.slice(start, scanner.pos) : undefined;
}

/** The name of a tag, an attribute or a keyword, if one is next. SGML ignores their case. */
export function takeName(scanner: Scanner): string | undefined {
  return take(scanner, NAME)?.toLowerCase();
}

/** Passes `&` or `%`, and the name of an entity if one follows. The semicolon is optional. */
export function takeReference(scanner: Scanner): string | undefined {
  scanner.pos++;
  const name = take(scanner, NAME);
  if (name !== undefined) scanner.accept(";");
  return name;
}

/** The character of `&#233;`, if such a reference is next. */
export function takeCharacter(scanner: Scanner): string | undefined {
  const start = scanner.pos;
  const reference = take(scanner, CHARACTER_REFERENCE);
  if (reference === undefined) return undefined;
  scanner.accept(";");
  const code = Number(`0${reference.slice("&#".length)}`);
  if (!isXmlCharacter(code)) scanner.fail(`${reference}; is a character that XML does not allow`, start);
  return String.fromCodePoint(code);
}

/** Passes white space and `-- comments --`. */
export function skipSeparators(scanner: Scanner): void {
  for (scanner.skipSpace(); scanner.accept("--"); scanner.skipSpace()) scanner.until("--", "comment", scanner.pos - 2);
}

/** A comment ends at `-->`, as its author meant, even where a rule of dashes inside it would mislead SGML. */
export function readComment(scanner: Scanner): string {
  const start = scanner.pos;
  scanner.expect("<!--");
  const end = /--\s*>/g;
  end.lastIndex = scanner.pos;
  const { index } = end.exec(scanner.text) ?? scanner.fail("this comment is never closed by -->", start);
  scanner.pos = end.lastIndex;
  return scanner.text.slice(start + "<!--".length, index);
}
