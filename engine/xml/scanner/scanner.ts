import { type Location, XmlError } from "../../errors.js";
import {
  AMPERSAND,
  APOSTROPHE,
  ASCII_NAME_CLASS,
  codePointName,
  isSpace,
  isXmlCharacter,
  LESS_THAN,
  NAME,
  NAME_START,
  NAME_TOKEN,
  NEWLINE,
  QUOTE,
  SPACE,
} from "../characters.js";
import { MAX_VALUE_LENGTH } from "../limits.js";
import type { SourceText } from "../source-text.js";
import { type TagName, tagNameAt } from "./tag-names.js";

export const END = -1;

// Patterns for all of Unicode are slow to compile, so they run only when a name leaves ASCII.
const ASCII_NAME = /[:A-Z_a-z][-.:\w]*/y;
const ASCII_TOKEN = /[-.:\w]+/y;
const ANY_NAME = new RegExp(NAME, "uy");
const ANY_TOKEN = new RegExp(NAME_TOKEN, "uy");
const CHARACTER_REFERENCE = /&#(?:\d+|x[\dA-Fa-f]+);/y;

/** Most text nodes are a line break and an indent. They share these strings. */
const INDENTS = Array.from({ length: 65 }, (_, width) => "\n".padEnd(width + 1));

/**
 * The tokens of one text: a document, a DTD, or an entity's replacement. It stands in for saxes, which
 * reads no DTD and makes most parses take nearly twice as long (docs/reference/input.md has the figures).
 */
export class Scanner {
  readonly source: SourceText;
  readonly text: string;
  pos = 0;
  /** For an internal entity, its reference as written and that reference's offset in `source`. */
  private readonly reference: string;
  private readonly anchor: number;
  /** The next of each that stands at or after `pos`, once looked for. */
  private nextTag = -1;
  private nextReference = -1;
  private nextSectionEnd = -1;

  constructor(source: SourceText, text = source.text, reference = "", anchor = -1) {
    this.source = source;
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

  fail(reason: string, pos = this.pos): never {
    throw new XmlError(
      this.reference === "" ? reason : `${reason} (in the text of ${this.reference})`,
      this.locate(pos),
    );
  }

  expected(what: string): never {
    const code = this.text.codePointAt(this.pos);
    if (code === undefined) this.fail(`expected ${what}, but the text ends`);
    const character = String.fromCodePoint(code);
    const invisible = isSpace(code) ? "white space" : `the character ${codePointName(code)}`;
    this.fail(`expected ${what}, but found ${/[\p{Z}\p{C}]/u.test(character) ? invisible : `"${character}"`}`);
  }

  /** A read past the end would make V8 give up its fast code, hence the test. */
  codeAt(pos: number): number {
    return pos < this.text.length ? this.text.charCodeAt(pos) : END;
  }

  peek(): number {
    return this.codeAt(this.pos);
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

  skipSpace(): boolean {
    const start = this.pos;
    let pos = start;
    while (isSpace(this.codeAt(pos))) pos++;
    this.pos = pos;
    return pos > start;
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

  /** As `name`, for the names that fill a document. */
  tagName(what: string): TagName {
    const { text, pos: start } = this;
    let end = start;
    let hash = 0;
    let code = this.codeAt(end);
    while (code > 0 && code < 0x80 && ASCII_NAME_CLASS[code] !== 0) {
      hash = ((hash << 5) - hash + code) & 0xffffff;
      code = this.codeAt(++end);
    }
    if (code >= 0x80 || end === start || ASCII_NAME_CLASS[text.charCodeAt(start)] !== NAME_START) {
      const { length } = this.name(what);
      for (; end < start + length; end++) hash = ((hash << 5) - hash + text.charCodeAt(end)) & 0xffffff;
    }
    this.pos = end;
    return tagNameAt(text, start, end, hash);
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
    if (value.length > MAX_VALUE_LENGTH) this.fail("this value is longer than 10 million characters", start);
    return value;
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
    const quote = this.peek();
    if (quote !== QUOTE && quote !== APOSTROPHE) return null;
    const { text } = this;
    const start = this.pos + 1;
    for (let end = start; end < text.length; end++) {
      const code = text.charCodeAt(end);
      if (code === quote) {
        this.pos = end + 1;
        return this.bounded(text.slice(start, end), start - 1);
      }
      if (code < SPACE || code === AMPERSAND || code === LESS_THAN) break;
    }
    return null;
  }

  /** The text up to the next tag or reference. */
  characterData(): string {
    const { text, pos: start } = this;
    if (text.charCodeAt(start) === NEWLINE) {
      let end = start + 1;
      while (this.codeAt(end) === SPACE) end++;
      if (this.codeAt(end) === LESS_THAN && end - start <= INDENTS.length) {
        this.pos = end;
        return INDENTS[end - start - 1];
      }
    }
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
    if (target.toLowerCase() === "xml") this.fail(this.misplacedDeclaration(target, start), start);
    if (!this.skipSpace() && !this.sees("?>")) this.expected('white space or "?>"');
    return { target, value: this.bounded(this.until("?>", "processing instruction", start), start) };
  }

  characterReference(): string {
    const start = this.pos;
    if (!this.skip(CHARACTER_REFERENCE)) this.fail('a character reference looks like "&#160;" or "&#xA0;"');
    const digits = this.text.slice(start + 2, this.pos - 1);
    const code = Number(`0${digits}`);
    if (!isXmlCharacter(code)) this.fail(`&#${digits}; is a character that XML does not allow`, start);
    return String.fromCodePoint(code);
  }

  /** The name in `&name;` or `%name;`. */
  referenceName(): string {
    const start = this.pos++;
    const name = this.seesName() ? this.name("a name") : "";
    if (name !== "" && this.accept(";")) return name;
    const sign = this.text[start];
    const escaped = sign === "&" ? "&amp;" : "&#37;";
    this.fail(
      `"${sign}${name}" is not a reference, which ends in ";"; for a plain "${sign}" write "${escaped}"`,
      start,
    );
  }

  private misplacedDeclaration(target: string, start: number): string {
    if (target !== "xml") return `"${target}" is reserved; the XML declaration is written in lower case`;
    if (start === 0) return 'an XML declaration looks like <?xml version="1.0"?>, and only a file can start with one';
    const blank = this.text.slice(0, start).trim() === "";
    return `the XML declaration must be at the very start${blank ? "; remove the blank lines or spaces before it" : ""}`;
  }

  private word(ascii: RegExp, any: RegExp, what: string): string {
    const start = this.pos;
    if (!this.skip(ascii) || this.peek() >= 0x80) {
      this.pos = start;
      if (!this.skip(any)) this.expected(what);
    }
    return this.text.slice(start, this.pos);
  }

  private find(token: string): number {
    const at = this.text.indexOf(token, this.pos);
    return at < 0 ? this.text.length : at;
  }
}
