import { NC_NAME } from "../xml/names.js";

/** Is thrown for text that is not XPath. Callers add the file and line. */
export class XPathSyntaxError extends Error {}

export type TokenKind = "name" | "variable" | "string" | "number" | "symbol" | "end";

// The exponent is not XPath 1.0, but libxml2 reads it.
const NAME = new RegExp(`${NC_NAME}(?::(?:${NC_NAME}|\\*))?`, "uy");
const NUMBER = /(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][+-]?\d+)?/y;
const SYMBOL = /\/\/|::|\.\.|[!<>]=|[-+*=<>|/()[\]@,.]/y;

function isSpace(code: number): boolean {
  return code === 32 || code === 10 || code === 9 || code === 13;
}

function isDigit(code: number): boolean {
  return code >= 48 && code <= 57;
}

/** Reads an expression one token at a time. The parser decides whether a name is an operator. */
export class Tokens {
  kind: TokenKind = "end";
  text = "";
  private readonly source: string;
  private start = 0;
  private end = 0;

  constructor(source: string) {
    this.source = source;
    this.advance();
  }

  /** Moves to the next token, and returns the text of the current one. */
  advance(): string {
    const left = this.text;
    this.start = this.skipSpace();
    const code = this.source.charCodeAt(this.start);
    if (this.start === this.source.length) this.take("end", this.start, this.start);
    else if (code === 34 || code === 39) this.takeString();
    else if (code === 36) this.match("variable", NAME, this.start + 1);
    else if (isDigit(code) || (code === 46 && isDigit(this.source.charCodeAt(this.start + 1)))) {
      this.match("number", NUMBER, this.start);
    } else if (code < 65 || code === 91 || code === 93 || code === 124) this.match("symbol", SYMBOL, this.start);
    else this.match("name", NAME, this.start);
    return left;
  }

  at(symbol: string): boolean {
    return this.kind === "symbol" && this.text === symbol;
  }

  accept(symbol: string): boolean {
    if (!this.at(symbol)) return false;
    this.advance();
    return true;
  }

  expect(symbol: string): void {
    if (!this.accept(symbol)) throw this.unexpected(`"${symbol}"`);
  }

  followedBy(symbol: string): boolean {
    return this.source.startsWith(symbol, this.skipSpace());
  }

  /** Leaves only the first characters of a name as the token, for `1 div2` and `a or-1`. */
  shorten(length: number): void {
    this.take("name", this.start, this.start + length);
  }

  unexpected(wanted: string): XPathSyntaxError {
    const found = this.kind === "end" ? "the end" : `"${this.source.slice(this.start, this.end)}"`;
    return new XPathSyntaxError(`expected ${wanted} but found ${found} at character ${this.start + 1}`);
  }

  private skipSpace(): number {
    let at = this.end;
    while (isSpace(this.source.charCodeAt(at))) at++;
    return at;
  }

  private take(kind: TokenKind, from: number, to: number): void {
    this.kind = kind;
    this.text = this.source.slice(from, to);
    this.end = to;
  }

  private match(kind: TokenKind, pattern: RegExp, from: number): void {
    pattern.lastIndex = from;
    if (!pattern.test(this.source)) {
      const character = String.fromCodePoint(this.source.codePointAt(this.start) ?? 0);
      throw new XPathSyntaxError(`unexpected "${character}" at character ${this.start + 1}`);
    }
    this.take(kind, from, pattern.lastIndex);
  }

  private takeString(): void {
    const close = this.source.indexOf(this.source[this.start], this.start + 1);
    if (close < 0) throw new XPathSyntaxError(`the string at character ${this.start + 1} has no closing quote`);
    this.take("string", this.start + 1, close);
    this.end++;
  }
}
