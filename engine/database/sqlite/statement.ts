import { checkWords, QUERIES, withoutFinalSemicolons } from "../statement.js";

/** Each comment, quoted text, parameter and word, and any other character but space. */
const TOKEN =
  /--[^\n]*|\/\*[\s\S]*?(?:\*\/|$)|'[^']*'?|"[^"]*"?|`[^`]*`?|\[[^\]]*\]?|\?\d*|[:@$]?[\w\u0080-\uffff][\w$\u0080-\uffff]*|\S/g;

/**
 * These functions of libsql reach files, raw pages or memory, or run text as SQL. libsql has no authorizer for
 * functions, and SQLite takes a name in any quotes, so the words are refused wherever they stand.
 */
const FORBIDDEN =
  /\b(?:readfile|writefile|fsdir|load_extension|sha3_query|sqlite_dbpage|fts3_tokenizer|sqlite3mc_\w+)\b/i;

export interface CheckedStatement {
  /** Without what follows its last token: a semicolon or a comment. */
  readonly sql: string;
  /** It can stand in parentheses as a subquery. */
  readonly isQuery: boolean;
  readonly parameterCount: number;
}

/** Counts the parameters as SQLite numbers them: `?` takes the next number, `?5` its own, and each name one. */
function countParameters(tokens: readonly string[]): number {
  const names = new Set<string>();
  let count = 0;
  for (const token of tokens) {
    if (token === "?") count++;
    else if (token[0] === "?") count = Math.max(count, Number(token.slice(1)));
    else if (/^[:@$]./.test(token) && !names.has(token)) {
      names.add(token);
      count++;
    }
  }
  return count;
}

/** Checks a statement before SQLite sees it: it obeys some while compiling them, and ignores all after the first. */
export function checkStatement(text: string): CheckedStatement {
  const pieces = Array.from(text.matchAll(TOKEN), (found) => ({ text: found[0], start: found.index }));
  const tokens = withoutFinalSemicolons(pieces.filter((piece) => !/^(?:--|\/\*)/.test(piece.text)));
  const words = checkWords(tokens);
  const forbidden = FORBIDDEN.exec(text)?.[0];
  if (forbidden) throw new Error(`a statement cannot name ${forbidden}, which reaches outside the database`);
  const last = tokens[tokens.length - 1];
  return {
    sql: text.slice(0, last.start + last.text.length),
    isQuery: QUERIES.includes(words[0]) && !words.includes("RETURNING"),
    parameterCount: countParameters(tokens.map((token) => token.text)),
  };
}
