import { NC_NAME } from "../xml/names.js";

/** Is thrown for text that is not XPath. Callers add the file and line. */
export class XPathSyntaxError extends Error {}

export type TokenKind = "name" | "variable" | "string" | "number" | "symbol" | "end";

// The exponent is not XPath 1.0, but libxml2 reads it.
const NAME = new RegExp(`${NC_NAME}(?::(?:${NC_NAME}|\\*))?`, "uy");
const NUMBER = /(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][+-]?\d+)?/y;
const SPACES = /[ \t\r\n]+/y;
const SYMBOL = /\/\/|::|\.\.|[!<>]=|[-+*=<>|/()[\]@,.]/y;

/** Reads an expression one token at a time. The parser decides whether a name is an operator. */
export class Tokens {
  kind: TokenKind = "end";
  text = "";
  /** The same text if the token is a symbol, and otherwise "". */
  symbol = "";
  private readonly source: string;
  private start = 0;
  private end = 0;
  /** Where the next token starts. */
  private next = 0;

  constructor(source: string) {
    this.source = source;
    this.take("end", "", 0);
    this.advance();
  }

  /** Moves to the next token, and returns the text of the current one. */
  advance(): string {
    const { text: left, source, next: start } = this;
    this.start = start;
    const code = start < source.length ? source.charCodeAt(start) : -1;
    if (code === -1) this.take("end", "", start);
    else if (code === 34 || code === 39) this.takeString();
    else if (code === 36) this.match("variable", NAME, start + 1);
    else if (code >= 65 && code !== 91 && code !== 93 && code !== 124) this.match("name", NAME, start);
    else if ((code >= 48 && code <= 57) || (code === 46 && /^\.\d/.test(source.slice(start, start + 2))))
      this.match("number", NUMBER, start);
    else this.match("symbol", SYMBOL, start);
    return left;
  }

  accept(symbol: string): boolean {
    if (this.symbol !== symbol) return false;
    this.advance();
    return true;
  }

  expect(symbol: string): void {
    if (!this.accept(symbol)) throw this.unexpected(`"${symbol}"`);
  }

  followedBy(symbol: string): boolean {
    return this.source.startsWith(symbol, this.next);
  }

  /** Leaves only the first characters of a name as the token, for `1 div2` and `a or-1`. */
  shorten(length: number): void {
    this.take("name", this.text.slice(0, length), this.start + length);
  }

  unexpected(wanted: string): XPathSyntaxError {
    const found = this.kind === "end" ? "the end" : `"${this.source.slice(this.start, this.end)}"`;
    return new XPathSyntaxError(`expected ${wanted} but found ${found} at character ${this.start + 1}`);
  }

  private take(kind: TokenKind, text: string, end: number): void {
    const { source } = this;
    this.kind = kind;
    this.text = text;
    this.symbol = kind === "symbol" ? text : "";
    this.end = end;
    this.next = end;
    if (end === source.length || source.charCodeAt(end) > 32) return;
    SPACES.lastIndex = end;
    if (SPACES.test(source)) this.next = SPACES.lastIndex;
  }

  private match(kind: TokenKind, pattern: RegExp, from: number): void {
    pattern.lastIndex = from;
    if (!pattern.test(this.source)) {
      const character = String.fromCodePoint(this.source.codePointAt(this.start) ?? 0);
      throw new XPathSyntaxError(`unexpected "${character}" at character ${this.start + 1}`);
    }
    this.take(kind, this.source.slice(from, pattern.lastIndex), pattern.lastIndex);
  }

  private takeString(): void {
    const close = this.source.indexOf(this.source[this.start], this.start + 1);
    if (close < 0) throw new XPathSyntaxError(`the string at character ${this.start + 1} has no closing quote`);
    this.take("string", this.source.slice(this.start + 1, close), close + 1);
  }
}
