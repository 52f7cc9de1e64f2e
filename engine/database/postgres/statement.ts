import { checkWords, type Token, withoutFinalSemicolons } from "../statement.js";

/** A line comment, the start of a block comment or dollar quote, quoted text, a mark, a word, or one character. */
const TOKEN =
  /--[^\n\r]*|\/\*|\$(?:[a-z_\u0080-\uffff][\w\u0080-\uffff]*)?\$|e'|'[^']*'?|"[^"]*"?|\?\?|\?\d*|\$\d+|[\w\u0080-\uffff][\w$\u0080-\uffff]*|\S/gi;

/** Block comments nest. */
function endOfComment(sql: string, from: number): number {
  const delimiter = /\/\*|\*\//g;
  delimiter.lastIndex = from;
  for (let depth = 1; depth > 0; ) {
    const found = delimiter.exec(sql);
    if (found === null) return sql.length;
    depth += found[0] === "/*" ? 1 : -1;
  }
  return delimiter.lastIndex;
}

/** In `E'…'`, a backslash or a second quote escapes a quote. */
function endOfEscapedText(sql: string, from: number): number {
  for (let at = from; at < sql.length; at++) {
    if (sql[at] === "\\" || sql.startsWith("''", at)) at++;
    else if (sql[at] === "'") return at + 1;
  }
  return sql.length;
}

/** Where a token ends, given how it opens. */
function endOfToken(sql: string, opening: string, from: number): number {
  if (opening === "/*") return endOfComment(sql, from);
  if (/^e'$/i.test(opening)) return endOfEscapedText(sql, from);
  if (opening.length < 2 || !opening.startsWith("$") || !opening.endsWith("$")) return from;
  const closing = sql.indexOf(opening, from);
  return closing < 0 ? sql.length : closing + opening.length;
}

function tokensOf(sql: string): Token[] {
  const tokens: Token[] = [];
  const pattern = new RegExp(TOKEN);
  for (let found = pattern.exec(sql); found !== null; found = pattern.exec(sql)) {
    pattern.lastIndex = endOfToken(sql, found[0], pattern.lastIndex);
    if (!/^(?:--|\/\*)/.test(found[0]))
      tokens.push({ text: sql.slice(found.index, pattern.lastIndex), start: found.index });
  }
  return withoutFinalSemicolons(tokens);
}

export interface TranslatedStatement {
  readonly text: string;
  readonly parameterCount: number;
}

/**
 * Checks a statement, and turns its `?` marks into PostgreSQL's `$1`, `$2` and so on. As in SQLite, `?2` has its own
 * number. As in JDBC, `??` is the operator `?`.
 */
export function translateStatement(sql: string): TranslatedStatement {
  const tokens = tokensOf(sql);
  checkWords(tokens);
  let text = "";
  let copied = 0;
  let parameterCount = 0;
  for (const token of tokens) {
    if (!/^(?:\?|\$\d)/.test(token.text)) continue;
    const number = token.text === "?" ? parameterCount + 1 : Number(token.text.slice(1));
    // The spaces keep the mark apart from a word that touches it, as in `LIMIT?`.
    text += sql.slice(copied, token.start) + (token.text === "??" ? "?" : ` $${number} `);
    copied = token.start + token.text.length;
    if (number > parameterCount) parameterCount = number;
  }
  return { text: text + sql.slice(copied), parameterCount };
}
