import { type Location, XmlError } from "../../errors.js";
import {
  APOSTROPHE,
  ASCII_NAME_CLASS,
  codePointName,
  isSpace,
  NAME,
  NAME_START,
  NAME_TOKEN,
  QUOTE,
  SPACE,
} from "../characters.js";
import type { SourceText } from "../source-text.js";
import { referencedCharacter, referenceEnd, referenceError } from "./references.js";
import { type TagName, tagNamed } from "./tag-names.js";

export const END = -1;

// Patterns for all of Unicode are slow to compile, so they run only when a name leaves ASCII.
const ASCII_NAME = /[:A-Z_a-z][-.:\w]*(?![-.:\w\x80-\uFFFF])/y;
const ASCII_TOKEN = /[-.:\w]+(?![-.:\w\x80-\uFFFF])/y;
const ANY_NAME = new RegExp(NAME, "uy");
const ANY_TOKEN = new RegExp(NAME_TOKEN, "uy");
const ASCII_REFERENCE = /[%&][:A-Z_a-z][-.:\w]*;/y;
const SPACES = /[ \t\n\r]+/y;
const PLAIN_VALUE = /"[^"<&\t\n\r]*"|'[^'<&\t\n\r]*'/y;

/** Characters that come with text from a web page or a word processor, and that look like the right ones. */
const LOOK_ALIKES: readonly [pattern: RegExp, description: string][] = [
  [/[\u00A0\u202F]/, "a no-break space (_); replace it with an ordinary space"],
  [/[\u200B\u2060\uFEFF]/, "an invisible character (_); remove it"],
  [/[‘-„]/, "a curly quote (_); replace it with a straight one"],
];

function describeCharacter(code: number): string {
  const character = String.fromCodePoint(code);
  const lookAlike = LOOK_ALIKES.find(([pattern]) => pattern.test(character));
  if (lookAlike !== undefined) return lookAlike[1].replace("_", codePointName(code));
  if (isSpace(code)) return "white space";
  return /[\p{Z}\p{C}]/u.test(character) ? `the character ${codePointName(code)}` : `"${character}"`;
}

function misplacedDeclaration(target: string, start: number): string {
  if (target !== "xml") return `"${target}" is reserved; the XML declaration is written in lower case`;
  if (start > 0) return "the XML declaration must be at the very start";
  return 'an XML declaration looks like <?xml version="1.0"?>, and only a file can start with one';
}

/**
 * The tokens of one decoded text: a document, a DTD, or an entity's replacement. It scans with regular expressions,
 * which run as machine code from their first use, where a loop would be slow until V8 has optimized it.
 */
export class Scanner {
  readonly source: SourceText;
  readonly text: string;
  pos = 0;
  private readonly maxValueLength: number;
  /** For an internal entity, its reference as written and that reference's offset in `source`. */
  private readonly reference: string;
  private readonly anchor: number;
  /** The next of each that stands at or after `pos`, once looked for. */
  private nextTag = -1;
  private nextReference = -1;
  private nextSectionEnd = -1;

  constructor(source: SourceText, maxValueLength: number, text = source.text, reference = "", anchor = -1) {
    this.source = source;
    this.maxValueLength = maxValueLength;
    this.text = text;
    this.reference = reference;
    this.anchor = anchor;
  }

  /** The offset in `source` that stands for a position. */
  offsetOf(pos: number): number {
    return this.anchor < 0 ? pos : this.anchor;
  }

  locate(pos = this.pos): Location {
    return this.source.locate(this.offsetOf(pos));
  }

  /** Adds to an error the entity whose text this is. */
  inContext(reason: string): string {
    return this.reference === "" ? reason : `${reason} (in the text of ${this.reference})`;
  }

  fail(reason: string, pos = this.pos): never {
    throw new XmlError(this.inContext(reason), this.locate(pos));
  }

  /** Says that the next character is not `what`. */
  unexpected(what: string): string {
    const code = this.text.codePointAt(this.pos);
    return `expected ${what}, but ${code === undefined ? "the text ends" : `found ${describeCharacter(code)}`}`;
  }

  expected(what: string): never {
    this.fail(this.unexpected(what));
  }

  codeAt(pos: number): number {
    return pos < this.text.length ? this.text.charCodeAt(pos) : END;
  }

  peek(): number {
    const { text, pos } = this;
    return pos < text.length ? text.charCodeAt(pos) : END;
  }

  sees(token: string): boolean {
    return this.text.startsWith(token, this.pos);
  }

  accept(token: string): boolean {
    if (!this.text.startsWith(token, this.pos)) return false;
    this.pos += token.length;
    return true;
  }

  expect(token: string): void {
    if (!this.accept(token)) this.expected(`"${token}"`);
  }

  /** Moves past a sticky pattern, if it matches here. */
  skip(pattern: RegExp): boolean {
    pattern.lastIndex = this.pos;
    if (!pattern.test(this.text)) return false;
    this.pos = pattern.lastIndex;
    return true;
  }

  /** What a sticky pattern matches here. Nothing is passed. */
  ahead(pattern: RegExp): RegExpExecArray | null {
    pattern.lastIndex = this.pos;
    return pattern.exec(this.text);
  }

  skipSpace(): boolean {
    return this.peek() <= SPACE && this.skip(SPACES);
  }

  seesName(pos = this.pos): boolean {
    const code = this.codeAt(pos);
    if (code < 0x80) return code !== END && ASCII_NAME_CLASS[code] === NAME_START;
    ANY_NAME.lastIndex = pos;
    return ANY_NAME.test(this.text);
  }

  name(what: string): string {
    return this.word(ASCII_NAME, ANY_NAME, what);
  }

  nameToken(what: string): string {
    return this.word(ASCII_TOKEN, ANY_TOKEN, what);
  }

  tagName(what: string): TagName {
    return tagNamed(this.word(ASCII_NAME, ANY_NAME, what));
  }

  /** The text up to `terminator`, which is passed too. `start` is where the construct began. */
  until(terminator: string, what: string, start: number): string {
    const end = this.text.indexOf(terminator, this.pos);
    if (end < 0) this.fail(`this ${what} is never closed by ${terminator}`, start);
    const text = this.text.slice(this.pos, end);
    this.pos = end + terminator.length;
    return text;
  }

  /** Passes the rest of an ignored section that began at `start`, with the sections inside it. */
  skipSection(start: number): void {
    const edges = /<!\[|]]>/g;
    edges.lastIndex = this.pos;
    for (let depth = 1; depth > 0; ) {
      const [edge] = edges.exec(this.text) ?? this.fail("this section is never closed by ]]>", start);
      depth += edge === "]]>" ? -1 : 1;
    }
    this.pos = edges.lastIndex;
  }

  /** Passes on a value that began at `start`, unless it is too long. */
  bounded(value: string, start: number): string {
    if (value.length <= this.maxValueLength) return value;
    this.fail(`this value is longer than ${this.maxValueLength / 1e6} million characters`, start);
  }

  seesQuote(): boolean {
    const code = this.peek();
    return code === QUOTE || code === APOSTROPHE;
  }

  literal(what: string): string {
    if (!this.seesQuote()) this.expected(`${what} in quotes`);
    const start = this.pos++;
    return this.bounded(this.until(this.text[start], "value", start), start);
  }

  /** An attribute's value if it needs no expansion or normalizing. Otherwise null, and nothing is read. */
  plainValue(): string | null {
    const start = this.pos;
    return this.skip(PLAIN_VALUE) ? this.bounded(this.text.slice(start + 1, this.pos - 1), start) : null;
  }

  /** The text up to the next tag or reference. */
  characterData(): string {
    const { text, pos: start } = this;
    if (this.nextTag < start) this.nextTag = this.find("<");
    if (this.nextReference < start) this.nextReference = this.find("&");
    if (this.nextSectionEnd < start) this.nextSectionEnd = this.find("]]>");
    this.pos = Math.min(this.nextTag, this.nextReference);
    if (this.nextSectionEnd < this.pos) this.fail('"]]>" is not allowed in text; write "]]&gt;"', this.nextSectionEnd);
    return text.slice(start, this.pos);
  }

  comment(): string {
    const start = this.pos;
    const end = this.text.indexOf("--", start + "<!--".length);
    if (end < 0) this.fail("this comment is never closed by -->");
    if (!this.text.startsWith("-->", end)) this.fail('"--" is not allowed inside a comment', end);
    this.pos = end + "-->".length;
    return this.text.slice(start + "<!--".length, end);
  }

  instruction(): { target: string; value: string } {
    const start = this.pos;
    this.pos += "<?".length;
    const target = this.name("the name of a processing instruction");
    if (target.toLowerCase() === "xml") this.fail(misplacedDeclaration(target, start), start);
    if (!this.skipSpace() && !this.sees("?>")) this.expected('white space or "?>"');
    return { target, value: this.bounded(this.until("?>", "processing instruction", start), start) };
  }

  /** Reads a reference that needs no DTD, if one is next. */
  simpleReference(): string | undefined {
    const character = referencedCharacter(this.text, this.pos);
    if (character !== undefined) this.pos = referenceEnd(this.text, this.pos);
    return character;
  }

  /** The name in `&name;` or `%name;`, if such a reference is next. */
  optionalReferenceName(): string | undefined {
    const start = this.pos;
    if (this.skip(ASCII_REFERENCE)) return this.text.slice(start + 1, this.pos - 1);
    this.pos++;
    const name = this.seesName() ? this.name("a name") : undefined;
    if (name !== undefined && this.accept(";")) return name;
    this.pos = start;
    return undefined;
  }

  referenceName(): string {
    return this.optionalReferenceName() ?? this.fail(referenceError(this.text, this.pos));
  }

  characterReference(): string {
    return this.simpleReference() ?? this.fail(referenceError(this.text, this.pos));
  }

  private word(ascii: RegExp, any: RegExp, what: string): string {
    const start = this.pos;
    if (!this.skip(ascii) && !this.skip(any)) this.expected(what);
    return this.text.slice(start, this.pos);
  }

  private find(token: string): number {
    const at = this.text.indexOf(token, this.pos);
    return at < 0 ? this.text.length : at;
  }
}
